//! Turns Deckle's content into HTML and plain text.

pub mod markup;
mod references;
mod syntax;

pub use markup::Format;
pub use references::{Link, LinkKind, References, references};
