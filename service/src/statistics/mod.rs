//! What an operator watches: how much there is, what is waiting, and whether the stores answer.

mod backlog;
mod counts;
mod readiness;

pub use backlog::{Backlog, backlog, require_admin};
pub use counts::{RecordCounts, record_counts};
pub use readiness::{Health, PATIENCE, Probe, Readiness};
