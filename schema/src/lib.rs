//! Deckle's GraphQL schema.

mod protocol;

pub use protocol::{ErrorDetails, Request, Response, ResponseError};
