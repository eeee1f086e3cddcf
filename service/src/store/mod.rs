//! The database: its connections, its transactions, and writing rows.

mod catalogue;
mod cells;
mod connect;
mod db;
mod history;
mod inspect;
mod migrate;
mod outage;
mod readers;
mod rows;
mod source;
mod sqlite;
mod statistics;
mod transaction;
mod writer;

use std::sync::Arc;

use sea_orm::DatabaseConnection;

use crate::Result;
pub(crate) use catalogue::{FoundTable, type_name};
pub(crate) use cells::{Cells, FromCells, by_cells};
pub(crate) use db::Db;
use db::Hold;
pub use history::Migrations;
pub(crate) use rows::{among, insert, insert_all, update};
pub(crate) use transaction::Transaction;

/// Is shown the text of every SQL statement.
pub type StatementObserver = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Store {
    snapshots: Arc<readers::Readers>,
    turns: Arc<writer::Writer>,
    /// The pools behind those on a database server. On SQLite, they serve only to migrate and to inspect it.
    readers: DatabaseConnection,
    writer: DatabaseConnection,
    aside: DatabaseConnection,
}

impl Store {
    /// For single reads outside any transaction. Their request may hold a reader, so waiting for another could deadlock.
    pub fn aside(&self) -> &DatabaseConnection {
        &self.aside
    }

    /// A snapshot: everything read through it is from one moment. That is now, or with `reaching` a moment ago, if it
    /// has that change.
    pub async fn read(&self, reaching: Option<i64>) -> Result<Db> {
        Ok(Db::new(Hold::Reading(self.snapshots.take(reaching).await?)))
    }

    /// Takes the lock that every writer on every server takes. One writer at a time is what numbers the change
    /// log in commit order, and what lets an action trust what it has just read.
    pub async fn write(&self, sociable: bool) -> Result<Db> {
        Ok(Db::new(Hold::Writing(self.turns.turn(sociable).await?)))
    }

    /// None for a database on a server.
    pub fn file(&self) -> Option<&std::path::Path> {
        self.turns.source.file()
    }

    /// When a write last failed for want of room.
    pub fn last_full(&self) -> Option<std::time::Instant> {
        self.turns.source.last_full.time()
    }

    pub async fn close(&self) -> Result<()> {
        self.turns.close().await;
        self.snapshots.close();
        self.aside.close_by_ref().await?;
        self.readers.close_by_ref().await?;
        Ok(self.writer.close_by_ref().await?)
    }
}
