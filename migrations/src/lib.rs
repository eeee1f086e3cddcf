//! Deckle's database migrations.
