//! What an answer has read, what a change has touched, and so whether the answer still holds.
//!
//! Both are sets of [`Key`]s. A statement that nobody has described counts as the widest key for its tables, and one on
//! a table that changes without the log makes the answer uncacheable. So a new query is never stale, only less cached.

mod basis;
mod freshness;
mod key;
mod memo;
mod sql;
mod touched;

pub use basis::Basis;
pub(crate) use basis::Footprint;
pub(crate) use freshness::{Freshness, Version, require_change};
pub(crate) use key::Key;
pub(crate) use memo::Memo;
pub(crate) use touched::{Touched, public_keys_between};

use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Options {
    /// How long a visitor may be answered without asking the database whether another process has written.
    pub lag: Duration,
    /// For markup that has been converted and sanitised.
    pub rendered_bytes: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { lag: Duration::from_millis(50), rendered_bytes: 16 << 20 }
    }
}
