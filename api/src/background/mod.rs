//! What a server does by itself, beside answering requests.

mod tasks;
mod webhooks;

use std::{
    panic::AssertUnwindSafe,
    path::{Path, PathBuf},
    time::Duration,
};

use deckle_service::{Cms, Result, schedule, task};
use futures_util::FutureExt;
use tokio::task::JoinSet;

pub(crate) use tasks::run as run_task;

const SCHEDULE_POLL: Duration = Duration::from_millis(200);
const TASK_POLL: Duration = Duration::from_secs(1);
/// After a failure, so that a database that is down does not fill the log.
const REST: Duration = Duration::from_secs(1);

/// The work ends when the set is dropped. `sites` is the folder for static sites.
pub(crate) fn start(cms: &Cms, sites: PathBuf) -> JoinSet<()> {
    let mut loops = JoinSet::new();
    loops.spawn(webhooks::deliver(cms.clone()));
    let for_schedules = cms.clone();
    loops.spawn(repeat("schedules", SCHEDULE_POLL, move || {
        let cms = for_schedules.clone();
        async move { schedule::run_due(&cms).await.map(drop) }
    }));
    let cms = cms.clone();
    loops.spawn(repeat("tasks", TASK_POLL, move || {
        let (cms, sites) = (cms.clone(), sites.clone());
        async move { run_due_tasks(&cms, &sites).await }
    }));
    loops
}

/// A task's own failure is in its record, and is none of this.
pub(crate) async fn run_due_tasks(cms: &Cms, sites: &Path) -> Result<()> {
    while let Some(claim) = task::claim(cms).await? {
        let _ = run_task(cms, &claim, sites).await?;
    }
    Ok(())
}

async fn repeat<F: Future<Output = Result<()>>>(work: &'static str, pause: Duration, round: impl Fn() -> F) {
    loop {
        let cause = match AssertUnwindSafe(round()).catch_unwind().await {
            Ok(Ok(())) => None,
            Ok(Err(error)) => Some(error.message),
            Err(_) => Some("a panic".into()),
        };
        if let Some(cause) = cause {
            tracing::error!(work, cause, "background work failed, and will be tried again");
            tokio::time::sleep(REST).await;
        }
        tokio::time::sleep(pause).await;
    }
}
