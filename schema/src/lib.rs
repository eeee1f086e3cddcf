//! Deckle's GraphQL schema: types and thin resolvers over the service.

// The roots nest one level for each feature that they merge.
#![recursion_limit = "256"]

mod archive;
mod asset;
mod cache;
mod change;
mod connection;
mod content_type;
mod data;
mod deploy;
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
mod persisted;
mod plugin_store;
mod preview;
mod protocol;
mod release;
mod render;
mod root;
mod scalars;
mod schedule;
mod search;
mod section;
mod served;
mod sheet;
mod statistics;
mod subscription;
mod task;
mod translation;
mod trash;
mod user;
mod webhook;

pub use cache::Finished;
pub use engine::{CHANGE_HEADER, Engine, EngineOptions, Prepared, Subscription};
pub use execution::Limits;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub use execution::properties;
pub use persisted::{AllowList, EXTENSION as PERSISTED_QUERY};
pub use protocol::{ErrorDetails, Request, Response, ResponseError};
pub use served::{reserved_names, sdl};
