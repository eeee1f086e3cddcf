//! Whether the database and the file store answer.

use std::{sync::Arc, time::Duration};

use tokio::{sync::Mutex, time::timeout};

use crate::{Cms, Result, change};

/// A store that takes longer is down.
pub const PATIENCE: Duration = Duration::from_secs(2);
/// Anyone may ask, so however many do, the stores are asked about once a second.
const FRESH_MICROSECONDS: i64 = 1_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Readiness {
    pub database: bool,
    pub files: bool,
}

#[derive(Clone)]
pub struct Probe {
    cms: Cms,
    /// With the time at which it was found.
    latest: Arc<Mutex<Option<(i64, Readiness)>>>,
}

impl Probe {
    pub fn new(cms: Cms) -> Self {
        Self { cms, latest: Arc::default() }
    }

    pub async fn readiness(&self) -> Readiness {
        let mut latest = self.latest.clone().lock_owned().await;
        let before = match *latest {
            Some((time, known)) if (0..FRESH_MICROSECONDS).contains(&(self.cms.now() - time)) => return known,
            Some((_, known)) => known,
            None => Readiness { database: true, files: true },
        };
        let cms = self.cms.clone();
        // A task of its own, so that a caller who gives up does not make those behind them start again.
        let asking = tokio::spawn(async move {
            let (database, files) = tokio::join!(
                answers("database", before.database, change::last_number(&cms)),
                answers("files", before.files, cms.0.files.probe()),
            );
            let found = Readiness { database, files };
            *latest = Some((cms.now(), found));
            found
        });
        asking.await.unwrap_or_default()
    }
}

/// The cause may name hosts and users, so it goes to the log alone, and only when it is news.
async fn answers<T>(store: &str, was_up: bool, question: impl Future<Output = Result<T>>) -> bool {
    let cause = match timeout(PATIENCE, question).await {
        Ok(answer) => answer.err().map(|error| error.message),
        Err(_) => Some(format!("no answer within {} seconds", PATIENCE.as_secs())),
    };
    match &cause {
        Some(cause) if was_up => tracing::error!(store, cause, "a store is down"),
        None if !was_up => tracing::info!(store, "a store is up again"),
        _ => {}
    }
    cause.is_none()
}
