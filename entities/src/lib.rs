//! Deckle's database tables as sea-orm models.
