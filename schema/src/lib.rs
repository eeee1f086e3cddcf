//! Deckle's GraphQL schema: types and thin resolvers over the service.

mod asset;
mod change;
mod connection;
mod engine;
mod enums;
mod execution;
mod handler;
mod link;
mod message;
mod middleware;
mod navigation;
mod node;
mod page;
mod passwords;
mod plugin_store;
mod protocol;
mod render;
mod root;
mod scalars;
mod search;
mod section;
mod translation;
mod trash;
mod user;

pub use engine::{Engine, sdl};
pub use execution::{Limits, Prepared};
pub use protocol::{ErrorDetails, Request, Response, ResponseError};
