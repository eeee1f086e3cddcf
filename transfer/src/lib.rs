//! File formats in and out of Deckle.

pub mod text;
