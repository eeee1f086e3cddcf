//! The database: its connections, its transactions, and writing rows.

mod catalogue;
mod connect;
mod history;
mod inspect;
mod migrate;
mod rows;

use std::sync::Arc;

use deckle_entities::state;
use sea_orm::{
    DatabaseConnection, DatabaseTransaction, DbBackend, EntityTrait, IsolationLevel, QuerySelect,
    SqliteTransactionMode, TransactionOptions, TransactionTrait,
};

use crate::{Error, Result};
pub(crate) use catalogue::{FoundTable, type_name};
pub use history::Migrations;
pub(crate) use rows::{among, insert, insert_all, update};

/// Is shown the text of every SQL statement.
pub type StatementObserver = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Store {
    readers: DatabaseConnection,
    /// One connection, so that this process's writers queue here and not in the database.
    writer: DatabaseConnection,
    aside: DatabaseConnection,
}

impl Store {
    /// For single reads by plug-ins. Their request holds a reader already, so waiting for another could deadlock.
    pub fn aside(&self) -> &DatabaseConnection {
        &self.aside
    }

    /// A snapshot: everything read through it is from one moment.
    pub async fn read(&self) -> Result<(DatabaseTransaction, state::Model)> {
        let sqlite = self.readers.get_database_backend() == DbBackend::Sqlite;
        let isolation = (!sqlite).then_some(IsolationLevel::RepeatableRead);
        let transaction = self.readers.begin_with_config(isolation, None).await?;
        let state = state::Entity::find().one(&transaction).await?;
        Ok((transaction, state.ok_or_else(no_state)?))
    }

    /// Takes the lock that every writer on every server takes. One writer at a time is what numbers the change
    /// log in commit order, and what lets an action trust what it has just read.
    pub async fn write(&self) -> Result<(DatabaseTransaction, state::Model)> {
        let transaction = self.begin_write().await?;
        let state = state::Entity::find().lock_exclusive().one(&transaction).await?;
        Ok((transaction, state.ok_or_else(no_state)?))
    }

    async fn begin_write(&self) -> Result<DatabaseTransaction> {
        let options = if self.writer.get_database_backend() == DbBackend::Sqlite {
            TransactionOptions { sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate), ..Default::default() }
        } else {
            TransactionOptions { isolation_level: Some(IsolationLevel::ReadCommitted), ..Default::default() }
        };
        Ok(self.writer.begin_with_options(options).await?)
    }

    pub async fn close(&self) -> Result<()> {
        self.aside.close_by_ref().await?;
        self.readers.close_by_ref().await?;
        Ok(self.writer.close_by_ref().await?)
    }
}

fn no_state() -> Error {
    Error::internal("the table `state` has lost its row")
}
