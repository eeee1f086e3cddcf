//! Does the work that is due, once.

use std::path::Path;

use deckle_service::{Cms, Result, schedule, task, webhook};

use super::tasks;

pub(crate) enum Outcome {
    Schedules(schedule::Settled),
    /// A task's name, and what its run said.
    Task(String, Result<String>),
    Webhooks(webhook::Sent),
}

/// `sites` is the folder for static sites.
pub(crate) async fn run_due(cms: &Cms, sites: &Path, mut tell: impl FnMut(Outcome)) -> Result<()> {
    // Where no server runs, nothing else would.
    webhook::reseal(cms).await?;
    tell(Outcome::Schedules(schedule::run_due(cms).await?));
    run_due_tasks(cms, sites, &mut tell).await?;
    // Last, so that they tell of the above.
    tell(Outcome::Webhooks(webhook::run_due(cms).await?));
    Ok(())
}

/// A task's own failure is in its record and its outcome, and is none of this.
pub(super) async fn run_due_tasks(cms: &Cms, sites: &Path, mut tell: impl FnMut(Outcome)) -> Result<()> {
    while let Some(claim) = task::claim(cms).await? {
        let said = tasks::run(cms, &claim, sites).await?;
        tell(Outcome::Task(claim.name.clone(), said));
    }
    Ok(())
}
