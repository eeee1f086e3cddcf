//! Deckle's GraphQL schema.

mod execution;
mod protocol;

pub use execution::{Executor, Limits, Prepared, RootField};
pub use protocol::{ErrorDetails, Request, Response, ResponseError};
