//! Checks a GraphQL request and runs it.

mod limits;

pub use limits::Limits;
