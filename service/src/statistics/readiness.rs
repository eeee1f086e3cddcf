//! Whether the database and the file store answer, and have room.

use std::{path::Path, sync::Arc, time::Duration};

use serde::Serialize;
use tokio::{sync::Mutex, time::timeout};

use crate::{Cms, Result, change};

/// A store that takes longer is down.
pub const PATIENCE: Duration = Duration::from_secs(2);
/// Anyone may ask, so however many do, the stores are asked about once a second.
const FRESH_MICROSECONDS: i64 = 1_000_000;
/// How long a database counts as full after a write found it so. A server's disk cannot be seen from here.
const FULL_FOR: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    Ok,
    /// It can be read.
    Full,
    #[default]
    Down,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Readiness {
    pub database: Health,
    pub files: Health,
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
            None => Readiness { database: Health::Ok, files: Health::Ok },
        };
        let cms = self.cms.clone();
        // A task of its own, so that a caller who gives up does not make those behind them start again.
        let asking = tokio::spawn(async move {
            let (database, files) = tokio::join!(
                health("database", before.database, database_is_full(&cms)),
                health("files", before.files, files_are_full(&cms)),
            );
            let found = Readiness { database, files };
            *latest = Some((cms.now(), found));
            found
        });
        asking.await.unwrap_or_default()
    }
}

async fn database_is_full(cms: &Cms) -> Result<bool> {
    change::last_number(cms).await?;
    let store = &cms.0.store;
    Ok(store.last_full().is_some_and(|time| time.elapsed() < FULL_FOR) || lacks_room(store.file()).await)
}

async fn files_are_full(cms: &Cms) -> Result<bool> {
    cms.0.files.probe().await?;
    Ok(lacks_room(cms.0.files.folder()).await)
}

/// Whether the disk that holds `path`, or would hold it, has less than a mebibyte free.
#[cfg(unix)]
async fn lacks_room(path: Option<&Path>) -> bool {
    let Some(path) = path.and_then(|path| std::path::absolute(path).ok()) else { return false };
    let disk = tokio::task::spawn_blocking(move || path.ancestors().find_map(|it| rustix::fs::statvfs(it).ok()));
    // Some network file systems give no sizes at all.
    disk.await.ok().flatten().is_some_and(|it| it.f_blocks > 0 && it.f_bavail.saturating_mul(it.f_frsize) < 1 << 20)
}

#[cfg(not(unix))]
async fn lacks_room(_: Option<&Path>) -> bool {
    false
}

/// The cause may name hosts and users, so it goes to the log alone, and only when it is news.
async fn health(store: &str, before: Health, is_full: impl Future<Output = Result<bool>>) -> Health {
    let (health, cause) = match timeout(PATIENCE, is_full).await {
        Ok(Ok(false)) => (Health::Ok, String::new()),
        Ok(Ok(true)) => (Health::Full, String::new()),
        Ok(Err(error)) => (Health::Down, error.message),
        Err(_) => (Health::Down, format!("no answer within {} seconds", PATIENCE.as_secs())),
    };
    match health {
        _ if health == before => {}
        Health::Ok => tracing::info!(store, "a store is up again"),
        Health::Full => tracing::error!(store, "a store is full"),
        Health::Down => tracing::error!(store, cause, "a store is down"),
    }
    health
}
