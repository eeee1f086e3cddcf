//! Turns Deckle's content into HTML and plain text.

pub mod markup;
mod references;
mod syntax;

pub use markup::Format;
pub use references::{Include, Link, LinkKind, References, references};
