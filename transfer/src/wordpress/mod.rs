//! Imports a WordPress export (WXR).
//!
//! The file is read twice, an item at a time. [`survey`] notes what each item is and where it was, so that [`store`]
//! knows every page's path before it rewrites the first link.

mod address;
mod attributes;
mod body;
mod item;
mod paragraphs;
mod php;
mod plan;
#[cfg(any(test, fuzzing))]
pub(crate) mod properties;
mod read;
mod store;
mod survey;
mod uploads;

pub use store::{Options, Summary, store};
pub use survey::{Export, survey};
