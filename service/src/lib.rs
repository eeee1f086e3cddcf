//! Everything that Deckle can do, with its access rules and transactions.
//!
//! [`Cms`] opens a [`Context`] for each request. Every action is a function that takes that context, and so
//! a caller and a transaction.

mod access;
mod approve;
mod batch;
mod client;
mod clock;
mod cms;
mod context;
mod diagnostic;
mod error;
mod limits;
mod listing;
mod locale;
mod path;
mod secret;
mod store;
mod text;
mod trouble;
mod validate;

pub mod asset;
pub mod auth;
pub mod cache;
pub mod change;
pub mod check;
pub mod content_type;
pub mod dump;
pub mod export;
pub mod idempotency;
pub mod import;
pub mod link;
pub mod media;
pub mod message;
pub mod navigation;
pub mod page;
pub mod plugin;
pub mod preview;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
pub mod redirect;
pub mod release;
pub mod render;
pub mod schedule;
pub mod search;
pub mod section;
pub mod statistics;
pub mod subtree;
pub mod task;
pub mod trash;
pub mod user;
pub mod webhook;

pub use access::Caller;
pub use client::Client;
pub use clock::{Clock, SystemClock, Time};
pub use cms::{Cms, Options};
pub use context::Context;
pub use deckle_entities::{Access, Action, LiveAction, PageKind, Permission, Role, SectionKind, Sharing, Target};
pub use diagnostic::{Diagnostic, Severity};
pub use error::{Code, Error, FieldError, Result};
pub use limits::{Limits, RenderBounds};
pub use listing::{Listing, Window};
pub use locale::parse as parse_locale;
pub use path::Path;
pub use store::StatementObserver;
pub use trouble::Trouble;

/// A field of an input: `None` keeps its value and `Some(None)` clears it.
pub type Patch<T> = Option<Option<T>>;
