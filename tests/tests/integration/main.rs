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
