//! Deckle's integration tests.
