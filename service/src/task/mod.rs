//! Tasks: work that recurs by a cron expression, on one server at a time.

mod claim;
mod list;
mod manage;
mod timetable;

pub use claim::{Claim, Job, RENEW_EVERY, claim};
pub use deckle_entities::{task::Kind, task_run::State as RunState};
pub use list::{Run, Task, list, runs};
pub use manage::{TaskInput, delete, run_soon, save};
