//! Turns Deckle's content into HTML and plain text.

pub mod markup;
