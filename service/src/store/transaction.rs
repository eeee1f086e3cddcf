//! One open transaction, on any of the databases.

use std::sync::{
    OnceLock,
    atomic::{AtomicUsize, Ordering},
};

use async_trait::async_trait;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, ExecResult, QueryResult, Statement,
};

use super::{Cells, FromCells, StatementObserver, outage::while_there, sqlite, statistics};
use crate::Trouble;

pub(super) enum Open {
    Sqlite(sqlite::Connection, Option<StatementObserver>),
    /// With the pool that it came from.
    Server(DatabaseTransaction, DatabaseConnection),
}

pub(crate) struct Transaction {
    pub(super) open: Open,
    /// Statements that have failed, or whose request went away meanwhile.
    unfinished: AtomicUsize,
    /// After this the database may have ended the transaction, and MySQL would commit each further statement.
    trouble: OnceLock<DbErr>,
    inserts: statistics::Inserts,
}

impl Transaction {
    pub(super) fn new(open: Open) -> Self {
        Self {
            open,
            unfinished: AtomicUsize::new(0),
            trouble: OnceLock::new(),
            inserts: statistics::Inserts::default(),
        }
    }

    /// Fails if the database has had trouble with it, whatever became of that error.
    pub fn require_untroubled(&self) -> Result<(), DbErr> {
        self.trouble.get().cloned().map_or(Ok(()), Err)
    }

    fn noting<T>(&self, outcome: Result<T, DbErr>) -> Result<T, DbErr> {
        outcome.map_err(|error| match Trouble::in_database(&error) {
            Some(_) => self.trouble.get_or_init(|| error).clone(),
            None => self.trouble.get().cloned().unwrap_or(error),
        })
    }

    /// Whether another request could go on with it.
    pub(super) fn is_sound(&self) -> bool {
        self.unfinished.load(Ordering::Relaxed) == 0
    }

    fn sqlite(&self, statement: &Statement) -> Result<&sqlite::Connection, &DatabaseTransaction> {
        match &self.open {
            Open::Sqlite(connection, observer) => {
                observer.iter().for_each(|observer| observer(&statement.sql));
                Ok(connection)
            }
            Open::Server(transaction, _) => Err(transaction),
        }
    }

    async fn on_server<T>(&self, work: impl Future<Output = Result<T, DbErr>>) -> Result<T, DbErr> {
        self.require_untroubled()?;
        self.unfinished.fetch_add(1, Ordering::Relaxed);
        let outcome = match &self.open {
            Open::Server(_, pool) => while_there(pool, work).await,
            Open::Sqlite(..) => work.await,
        };
        let outcome = self.noting(outcome)?;
        self.unfinished.fetch_sub(1, Ordering::Relaxed);
        Ok(outcome)
    }

    async fn inform_planner(&self, next: &Statement) -> Result<(), DbErr> {
        if self.get_database_backend() == DbBackend::Postgres && self.inserts.is_refresh_due(next) {
            self.execute_unprepared(statistics::REFRESH).await?;
        }
        Ok(())
    }

    pub async fn cells<T: FromCells>(&self, statement: Statement) -> Result<Vec<T>, DbErr> {
        self.inform_planner(&statement).await?;
        match self.sqlite(&statement) {
            Ok(connection) => self.noting(connection.cells(statement).await),
            Err(server) => {
                let rows = self.on_server(server.query_all_raw(statement)).await?;
                rows.iter().map(|row| T::read(&mut Cells::of_server(row))).collect()
            }
        }
    }
}

#[async_trait]
impl ConnectionTrait for Transaction {
    fn get_database_backend(&self) -> DbBackend {
        match &self.open {
            Open::Sqlite(..) => DbBackend::Sqlite,
            Open::Server(transaction, _) => transaction.get_database_backend(),
        }
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        self.inform_planner(&statement).await?;
        match self.sqlite(&statement) {
            Ok(connection) => self.noting(connection.execute(&statement).await),
            Err(server) => self.on_server(server.execute_raw(statement)).await,
        }
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        match &self.open {
            Open::Sqlite(connection, _) => {
                self.noting(connection.execute(&Statement::from_string(DbBackend::Sqlite, sql)).await)
            }
            Open::Server(server, _) => self.on_server(server.execute_unprepared(sql)).await,
        }
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        self.inform_planner(&statement).await?;
        match self.sqlite(&statement) {
            Ok(connection) => Ok(self.noting(connection.query(statement).await)?.into_iter().next()),
            Err(server) => self.on_server(server.query_one_raw(statement)).await,
        }
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        self.inform_planner(&statement).await?;
        match self.sqlite(&statement) {
            Ok(connection) => self.noting(connection.query(statement).await),
            Err(server) => self.on_server(server.query_all_raw(statement)).await,
        }
    }
}
