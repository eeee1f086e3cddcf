//! Ranked search.
//!
//! `write` keeps documents and terms in the database, in the transaction that changes their page. `index` inverts
//! them in memory and follows the change log. A query is ranked there, over what its caller may read.

mod audience;
mod document;
mod find;
mod index;
mod language;
mod phrase;
mod plan;
#[cfg(any(test, fuzzing))]
pub(crate) mod properties;
mod query;
mod rank;
mod reindex;
mod snippet;
mod suggest;
mod terms;
mod words;
mod write;

pub use audience::Scope;
pub use find::{Found, Hit, best_pages, find};
pub(crate) use index::SharedIndex;
pub use index::bytes_in_memory;
pub use plan::Correction;
pub use reindex::{Reindexed, reindex, reindex_in_steps};
pub use suggest::{Suggestion, suggest};
pub(crate) use write::{BATCH, follow_changes, refresh, stale};
