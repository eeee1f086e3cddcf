//! File formats in and out of Deckle.
