//! Where transactions come from.

use std::{
    path::PathBuf,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use deckle_entities::state;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, EntityTrait, IsolationLevel,
    QuerySelect, QueryTrait, TransactionTrait,
};

use super::{StatementObserver, Transaction, sqlite::Connection, transaction::Open};
use crate::{Error, Result};

const MOST_LOST_CONNECTIONS: u32 = 32;

pub(super) enum Source {
    Sqlite { file: PathBuf, idle: Mutex<Vec<Connection>>, observer: Option<StatementObserver> },
    Server(DatabaseConnection),
}

impl Source {
    pub fn new(url: &str, pool: &DatabaseConnection, observer: Option<StatementObserver>) -> Self {
        match super::inspect::sqlite_file(url) {
            Some(file) => Self::Sqlite { file, idle: Mutex::default(), observer },
            None => Self::Server(pool.clone()),
        }
    }
    /// Everything read through it is from one moment.
    pub async fn read(&self) -> Result<(Transaction, state::Model)> {
        let open = match self {
            Self::Sqlite { observer, .. } => {
                let connection = self.connection()?;
                connection.begin_read()?;
                Open::Sqlite(connection, observer.clone())
            }
            Self::Server(pool) => {
                let isolation =
                    (pool.get_database_backend() != DbBackend::Sqlite).then_some(IsolationLevel::RepeatableRead);
                Open::Server(begin(pool, isolation).await?)
            }
        };
        with_state(Transaction::new(open), false).await
    }

    /// Takes the lock that every writer on every server takes.
    pub async fn write(&self, longest_wait: Duration) -> Result<(Transaction, state::Model)> {
        let open = match self {
            Self::Sqlite { observer, .. } => {
                let connection = self.connection()?;
                connection.begin_write(longest_wait).await?;
                Open::Sqlite(connection, observer.clone())
            }
            Self::Server(pool) => Open::Server(begin(pool, Some(IsolationLevel::ReadCommitted)).await?),
        };
        with_state(Transaction::new(open), true).await
    }

    /// The one that was used last, whose cache is warm.
    fn connection(&self) -> Result<Connection> {
        let Self::Sqlite { file, idle, .. } = self else { return Err(Error::internal("the database is not SQLite")) };
        let last = idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Ok(last.map_or_else(|| Connection::open(file), Ok)?)
    }

    pub async fn commit(&self, transaction: Transaction) -> Result<()> {
        let outcome = match transaction.open {
            Open::Sqlite(ref connection, _) => connection.commit().await,
            Open::Server(server) => return Ok(server.commit().await?),
        };
        self.abandon(transaction);
        Ok(outcome?)
    }

    /// Undoes whatever is not committed.
    pub fn abandon(&self, transaction: Transaction) {
        if let (Self::Sqlite { idle, .. }, Open::Sqlite(connection, _)) = (self, transaction.open)
            && connection.reset()
        {
            idle.lock().unwrap_or_else(PoisonError::into_inner).push(connection);
        }
    }

    pub fn close(&self) {
        if let Self::Sqlite { idle, .. } = self {
            idle.lock().unwrap_or_else(PoisonError::into_inner).clear();
        }
    }
}

/// A pool finds out that a connection is lost only by using it, and here nothing has been done with it yet.
async fn begin(pool: &DatabaseConnection, isolation: Option<IsolationLevel>) -> Result<DatabaseTransaction> {
    let mut failures = 0;
    loop {
        match pool.begin_with_config(isolation, None).await {
            Err(DbErr::Query(_) | DbErr::Exec(_)) if failures < MOST_LOST_CONNECTIONS => failures += 1,
            outcome => return Ok(outcome?),
        }
    }
}

pub(super) async fn with_state(transaction: Transaction, locking: bool) -> Result<(Transaction, state::Model)> {
    let query = if locking { state::Entity::find().lock_exclusive() } else { state::Entity::find() };
    let state = transaction.cells(query.build(transaction.get_database_backend())).await?.pop();
    Ok((transaction, state.ok_or_else(|| Error::internal("the table `state` has lost its row"))?))
}
