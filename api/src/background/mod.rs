//! What a server does by itself, beside answering requests.

mod due;
mod tasks;
mod webhooks;

use std::{panic::AssertUnwindSafe, path::PathBuf, time::Duration};

use deckle_service::{Cms, Result, schedule, webhook};
use futures_util::FutureExt;
use tokio::task::JoinSet;

pub(crate) use due::{Outcome, run_due};

const SCHEDULE_POLL: Duration = Duration::from_millis(200);
const TASK_POLL: Duration = Duration::from_secs(1);
/// Not only at the start, since a server that has yet to be restarted still seals with the old key.
const RESEAL_POLL: Duration = Duration::from_secs(60);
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
    let for_keys = cms.clone();
    loops.spawn(repeat("keys", RESEAL_POLL, move || {
        let cms = for_keys.clone();
        async move { webhook::reseal(&cms).await }
    }));
    let cms = cms.clone();
    loops.spawn(repeat("tasks", TASK_POLL, move || {
        let (cms, sites) = (cms.clone(), sites.clone());
        async move { due::run_due_tasks(&cms, &sites, drop).await }
    }));
    loops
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
