//! Deckle's GraphQL schema.

mod execution;
mod protocol;

pub use execution::Limits;
pub use protocol::{ErrorDetails, Request, Response, ResponseError};
