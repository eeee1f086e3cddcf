//! A request's hold on the database, which notes what it reads and writes.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Instant,
};

use async_trait::async_trait;
use deckle_entities::{change, state};
use sea_orm::{ConnectionTrait, DbBackend, DbErr, ExecResult, QueryResult, Statement, sea_query::SelectStatement};

use super::{FromCells, Transaction, readers::Reader, writer::Turn};
use crate::{Error, Result, cache::Footprint};

#[expect(clippy::large_enum_variant, reason = "nearly every request reads, and a box would cost each an allocation")]
pub(super) enum Hold {
    Reading(Reader),
    Writing(Turn),
}

/// Dropping it undoes whatever it wrote.
pub(crate) struct Db {
    hold: Hold,
    /// See `cache::Version`.
    pub era: u64,
    footprint: Mutex<Footprint>,
}

impl Db {
    pub(super) fn new(hold: Hold) -> Self {
        Self { hold, era: 0, footprint: Mutex::default() }
    }

    /// For a statement whose caller states its keys.
    pub fn unnoted(&self) -> &Transaction {
        match &self.hold {
            Hold::Reading(reader) => &reader.snapshot().transaction,
            Hold::Writing(turn) => turn.transaction(),
        }
    }

    pub fn footprint(&self) -> MutexGuard<'_, Footprint> {
        self.footprint.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn state(&self) -> &state::Model {
        match &self.hold {
            Hold::Reading(reader) => &reader.snapshot().state,
            Hold::Writing(turn) => turn.state(),
        }
    }

    /// When its transaction began. None if it also sees other requests' writes that are not committed yet.
    pub fn began(&self) -> Option<Instant> {
        match &self.hold {
            Hold::Reading(reader) => Some(reader.snapshot().taken),
            Hold::Writing(turn) => turn.alone_since(),
        }
    }

    /// Like `unnoted`.
    pub async fn cells<T: FromCells>(&self, query: &SelectStatement) -> Result<Vec<T>> {
        Ok(self.unnoted().cells(self.get_database_backend().build(query)).await?)
    }

    /// The same with a limit that is part of the text, so that PostgreSQL can keep its plan.
    pub async fn cells_within<T: FromCells>(
        &self,
        query: &SelectStatement,
        limit: usize,
        skip: usize,
    ) -> Result<Vec<T>> {
        let mut statement = self.get_database_backend().build(query);
        statement.sql += &format!(" LIMIT {limit}");
        if skip > 0 {
            statement.sql += &format!(" OFFSET {skip}");
        }
        Ok(self.unnoted().cells(statement).await?)
    }

    /// Appends the changes to the log. A `sociable` request may share its commit with later ones.
    pub async fn commit(self, state: state::Model, changes: Vec<change::Model>, sociable: bool) -> Result<()> {
        match self.hold {
            Hold::Writing(turn) => turn.commit(state, changes, sociable).await,
            Hold::Reading(_) if changes.is_empty() => Ok(()),
            Hold::Reading(_) => Err(Error::internal("a write was made without the write lock")),
        }
    }

    fn querying(&self, statement: &Statement) -> &Transaction {
        if matches!(self.hold, Hold::Reading(_)) {
            self.footprint().note_query(&statement.sql);
        }
        self.unnoted()
    }
}

#[async_trait]
impl ConnectionTrait for Db {
    fn get_database_backend(&self) -> DbBackend {
        self.unnoted().get_database_backend()
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        // The verb and the table.
        let start = statement.sql[..statement.sql.floor_char_boundary(40)].to_owned();
        let outcome = self.unnoted().execute_raw(statement).await?;
        if outcome.rows_affected() > 0 {
            self.footprint().note_write(&start);
        }
        Ok(outcome)
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.footprint().note_write(sql);
        self.unnoted().execute_unprepared(sql).await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        self.querying(&statement).query_one_raw(statement).await
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        self.querying(&statement).query_all_raw(statement).await
    }
}
