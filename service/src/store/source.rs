//! Where transactions come from.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use deckle_entities::state;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, EntityTrait, IsolationLevel,
    QuerySelect, QueryTrait, TransactionTrait,
};

use super::{
    StatementObserver, Transaction,
    outage::{Latest, Outage, while_there},
    sqlite::Idle,
    transaction::Open,
};
use crate::{Error, Result, Trouble};

const MOST_LOST_CONNECTIONS: u32 = 32;

pub(super) struct Source {
    kind: Kind,
    pub outage: Outage,
    pub last_full: Latest,
}

enum Kind {
    Sqlite { file: PathBuf, idle: Idle, observer: Option<StatementObserver> },
    Server(DatabaseConnection),
}

impl Source {
    pub fn new(url: &str, pool: &DatabaseConnection, observer: Option<StatementObserver>) -> Self {
        match super::inspect::sqlite_file(url) {
            Some(file) => Self::of(Kind::Sqlite { file, idle: Idle::new(), observer }),
            None => Self::of_server(pool),
        }
    }

    pub fn of_server(pool: &DatabaseConnection) -> Self {
        Self::of(Kind::Server(pool.clone()))
    }

    fn of(kind: Kind) -> Self {
        Self { kind, outage: Outage::default(), last_full: Latest::default() }
    }

    /// None where sqlx's connections are used.
    pub fn file(&self) -> Option<&Path> {
        match &self.kind {
            Kind::Sqlite { file, .. } => Some(file),
            Kind::Server(_) => None,
        }
    }

    /// Everything read through it is from one moment.
    pub async fn read(&self) -> Result<(Transaction, state::Model)> {
        let open = match &self.kind {
            Kind::Sqlite { file, idle, observer } => {
                let connection = idle.take(file)?;
                connection.begin_read()?;
                Open::Sqlite(connection, observer.clone())
            }
            Kind::Server(pool) => {
                let isolation =
                    (pool.get_database_backend() != DbBackend::Sqlite).then_some(IsolationLevel::RepeatableRead);
                Open::Server(begin(pool, isolation).await?, pool.clone())
            }
        };
        with_state(Transaction::new(open), false).await
    }

    /// Takes the lock that every writer on every server takes.
    pub async fn write(&self, asked: Instant, longest_wait: Duration) -> Result<(Transaction, state::Model)> {
        let open = match &self.kind {
            Kind::Sqlite { file, idle, observer } => {
                let connection = idle.take(file)?;
                connection.begin_write(longest_wait).await?;
                Open::Sqlite(connection, observer.clone())
            }
            Kind::Server(pool) => {
                let beginning = begin(pool, Some(IsolationLevel::ReadCommitted));
                Open::Server(self.outage.unless_away(asked, beginning).await?, pool.clone())
            }
        };
        with_state(Transaction::new(open), true).await
    }

    pub async fn commit(&self, transaction: Transaction) -> Result<()> {
        let outcome = match (transaction.require_untroubled(), &transaction.open) {
            (Ok(()), Open::Sqlite(connection, _)) => connection.commit().await,
            (outcome, _) => outcome,
        };
        let outcome = match transaction.open {
            Open::Server(server, pool) if outcome.is_ok() => while_there(&pool, Box::pin(server.commit())).await,
            _ => {
                self.abandon(transaction);
                outcome
            }
        };
        Ok(outcome.inspect_err(|error| self.note(error))?)
    }

    fn note(&self, error: &DbErr) {
        if Trouble::in_database(error) == Some(Trouble::DiskFull) {
            self.last_full.note();
        }
    }

    /// Undoes whatever is not committed.
    pub fn abandon(&self, transaction: Transaction) {
        transaction.require_untroubled().unwrap_or_else(|error| self.note(&error));
        if let (Kind::Sqlite { idle, .. }, Open::Sqlite(connection, _)) = (&self.kind, transaction.open) {
            idle.give_back(connection);
        }
    }

    pub fn close(&self) {
        if let Kind::Sqlite { idle, .. } = &self.kind {
            idle.close();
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
