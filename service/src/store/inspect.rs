//! Connections for looking at a database without creating, converting or migrating it.

use std::{path::PathBuf, time::Duration};

use sea_orm::{ConnectOptions, Database, DatabaseConnection};
use sqlx::sqlite::SqliteConnectOptions;

use super::{
    Store,
    connect::{cannot_connect, normalise},
    readers::Readers,
    source::Source,
    writer::Writer,
};
use crate::Result;

const WAIT: Duration = Duration::from_secs(10);
/// One for a snapshot, and one for single reads beside it.
const CONNECTIONS: u32 = 2;

tokio::task_local! {
    static LENT: Store;
}

impl Store {
    /// For snapshots alone.
    pub async fn open_to_read(url: &str) -> Result<Self> {
        let readers = connect_to_read(url).await?;
        // These keep sqlx's connections, which are read-only.
        let source = || Source::of_server(&readers);
        let (snapshots, turns) =
            (Readers::new(source(), CONNECTIONS, WAIT, Duration::ZERO), Writer::new(source(), WAIT));
        Ok(Self { snapshots, turns, aside: readers.clone(), writer: readers.clone(), readers })
    }

    /// A Deckle that `opening` opens gets this store, and saves nothing that its plug-ins store as they load.
    pub async fn lend<T>(&self, opening: impl Future<Output = T>) -> T {
        LENT.scope(self.clone(), opening).await
    }

    pub fn lent() -> Option<Self> {
        LENT.try_with(Self::clone).ok()
    }
}

pub(super) async fn connect_to_read(url: &str) -> Result<DatabaseConnection> {
    let url = normalise(url)?;
    let mut connect = ConnectOptions::new(&url);
    connect.max_connections(CONNECTIONS).acquire_timeout(WAIT).sqlx_logging(false);
    connect.map_sqlx_sqlite_opts(|sqlite| sqlite.read_only(true).busy_timeout(WAIT));
    Database::connect(connect).await.map_err(|error| cannot_connect(&url, &error.to_string()))
}

/// None for a database on a server.
pub(super) fn sqlite_file(url: &str) -> Option<PathBuf> {
    let options: SqliteConnectOptions = url.starts_with("sqlite:").then(|| url.parse().ok())??;
    Some(options.get_filename().into())
}
