//! Everything that Deckle can do, with its access rules and transactions.

mod client;
mod error;

pub use client::Client;
pub use error::{Code, Error, FieldError, Result};
