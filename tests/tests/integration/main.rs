//! Deckle as its clients see it, a module per feature.

mod transaction;
