//! File formats in and out of Deckle.

mod assets;
pub mod deploy;
mod digest;
pub mod dump;
mod failure;
pub mod folder;
pub mod import;
mod languages;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
pub mod sheet;
pub mod site;
pub mod text;
pub mod toml_depth;
mod typed;
pub mod wordpress;
