//! Deckle as its clients see it, a module per feature.

mod access;
mod api_token;
mod change;
mod permissions;
mod session;
mod startup;
mod throttle;
mod transaction;
mod user;
mod batching;
mod content;
mod filter;
mod listing;
mod navigation;
mod page;
mod redirect;
mod revision;
mod section;
mod template;
mod transaction;
mod translation;
mod trash;
