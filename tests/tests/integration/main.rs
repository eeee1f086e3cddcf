//! Deckle as its clients see it, a module per feature.

mod access;
mod api_token;
mod batching;
mod change;
mod content;
mod filter;
mod link;
mod listing;
mod message;
mod middleware;
mod navigation;
mod page;
mod permissions;
mod redirect;
mod render;
mod revision;
mod section;
mod session;
mod startup;
mod template;
mod throttle;
mod transaction;
mod translation;
mod trash;
mod user;
