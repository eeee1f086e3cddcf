//! Checks a GraphQL request and runs it.
//!
//! Once for each query text: `guard`, `parse`, `fragments`, `validate` and `merge` make a `Document`, which is
//! cached. For each request: `variables` and `cost` make a `Prepared`. async-graphql then only calls the resolvers.

mod allowance;
mod coerce;
mod cost;
mod document;
mod errors;
mod executor;
mod fragments;
mod guard;
mod limits;
mod merge;
mod parse;
mod prepared;
#[cfg(any(test, fuzzing))]
pub mod properties;
mod registry;
#[cfg(test)]
mod tests;
mod validate;
mod variables;

pub(crate) use allowance::Allowance;
pub use executor::Executor;
pub use limits::Limits;
pub(crate) use parse::parse;
pub use prepared::{Prepared, RootField};
