//! SQLite on the thread that asks.
//!
//! Most statements take microseconds, and handing one to another thread, as sqlx does, takes several times that. Only
//! commits, and queries that turn out to be long, move to a thread that may block.

mod idle;
mod row;

use std::{
    path::Path,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicI64, Ordering},
    },
    time::{Duration, Instant},
};

use rusqlite::{ErrorCode, OpenFlags, config::DbConfig};
use sea_orm::{DbErr, ExecResult, QueryResult, RuntimeErr, Statement};
use tokio::sync::OwnedSemaphorePermit;

pub(super) use self::idle::Idle;
use super::{Cells, FromCells};

/// SQLite reports progress after this many steps of its virtual machine.
const STEPS: i32 = 1000;
/// A millisecond or two.
const INLINE_REPORTS: i64 = 40;
const STATEMENTS_KEPT: usize = 200;
const LARGE_CACHE_KIB: u32 = 6 << 10;
const SMALL_CACHE_KIB: u32 = 256;
/// Readers wait only while another process recovers or closes the log.
const BRIEF_WAIT: Duration = Duration::from_secs(5);
const RETRY_PAUSE: Duration = Duration::from_millis(2);

#[derive(Clone)]
pub(super) struct Connection {
    inner: Arc<Mutex<rusqlite::Connection>>,
    /// How many more reports the present statement may make before it is interrupted.
    allowance: Arc<AtomicI64>,
    large_cache: Option<Arc<OwnedSemaphorePermit>>,
}

type Read<T> = fn(&mut rusqlite::Statement<'_>) -> Result<Vec<T>, Failure>;

enum Failure {
    Sqlite(rusqlite::Error),
    Other(DbErr),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl From<Failure> for DbErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Sqlite(error) => failed(error),
            Failure::Other(error) => error,
        }
    }
}

pub(super) fn failed(error: impl ToString) -> DbErr {
    DbErr::Query(RuntimeErr::Internal(error.to_string()))
}

impl Connection {
    /// The file exists and is in WAL mode, since it has been migrated.
    fn open(file: &Path, large_cache: Option<OwnedSemaphorePermit>) -> Result<Self, DbErr> {
        let cache_kib = if large_cache.is_some() { LARGE_CACHE_KIB } else { SMALL_CACHE_KIB };
        let allowance = Arc::new(AtomicI64::new(i64::MAX));
        let open = || {
            let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let mut connection = rusqlite::Connection::open_with_flags(file, flags)?;
            connection.busy_timeout(BRIEF_WAIT)?;
            connection.set_prepared_statement_cache_capacity(STATEMENTS_KEPT);
            // Otherwise a statement is planned again whenever its LIMIT or a LIKE pattern is bound.
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
            connection.execute_batch(&format!(
                "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA cache_size = -{cache_kib};
                 PRAGMA journal_size_limit = {}",
                64 << 20
            ))?;
            let left = allowance.clone();
            connection.progress_handler(STEPS, Some(move || left.fetch_sub(1, Ordering::Relaxed) <= 0))?;
            Ok::<_, rusqlite::Error>(connection)
        };
        Ok(Self {
            inner: Arc::new(Mutex::new(open().map_err(failed)?)),
            allowance,
            large_cache: large_cache.map(Arc::new),
        })
    }

    fn lock(&self, allowance: i64) -> MutexGuard<'_, rusqlite::Connection> {
        let connection = self.inner.lock().unwrap_or_else(PoisonError::into_inner);
        self.allowance.store(allowance, Ordering::Relaxed);
        connection
    }

    /// Whether another thread is still at work on it, for a request that may have gone.
    fn is_lent(&self) -> bool {
        Arc::strong_count(&self.inner) > 1
    }

    /// Waits for that thread without blocking this one.
    async fn settle(&self) {
        while self.is_lent() {
            tokio::time::sleep(RETRY_PAUSE).await;
        }
        // No statement here ever waits, so a long request would otherwise keep its thread to itself.
        tokio::task::coop::consume_budget().await;
    }

    async fn elsewhere<T: Send + 'static>(
        &self,
        work: impl FnOnce(&rusqlite::Connection) -> Result<T, DbErr> + Send + 'static,
    ) -> Result<T, DbErr> {
        let lent = self.clone();
        tokio::task::spawn_blocking(move || work(&lent.lock(i64::MAX))).await.map_err(failed)?
    }

    pub fn begin_read(&self) -> Result<(), DbErr> {
        command(&self.lock(i64::MAX), "BEGIN").map_err(failed)
    }

    /// Waits for the writer of any other process.
    pub async fn begin_write(&self, longest: Duration) -> Result<(), DbErr> {
        let started = Instant::now();
        // Otherwise what it takes to undo a statement goes to the temporary folder, which may be full.
        command(&self.lock(i64::MAX), "PRAGMA temp_store = MEMORY").map_err(failed)?;
        loop {
            let outcome = {
                let connection = self.lock(i64::MAX);
                connection.busy_timeout(Duration::ZERO).map_err(failed)?;
                let outcome = command(&connection, "BEGIN IMMEDIATE");
                connection.busy_timeout(BRIEF_WAIT).map_err(failed)?;
                outcome
            };
            match outcome {
                Err(error)
                    if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && started.elapsed() < longest =>
                {
                    tokio::time::sleep(RETRY_PAUSE).await;
                }
                outcome => return outcome.map_err(failed),
            }
        }
    }

    pub async fn commit(&self) -> Result<(), DbErr> {
        self.settle().await;
        self.elsewhere(|connection| command(connection, "COMMIT").map_err(failed)).await
    }

    /// Undoes any transaction, and tells whether the connection can be used again.
    fn reset(&self) -> bool {
        if self.is_lent() {
            self.allowance.store(0, Ordering::Relaxed);
            return false;
        }
        let connection = self.lock(i64::MAX);
        connection.is_autocommit() || command(&connection, "ROLLBACK").is_ok()
    }

    pub async fn execute(&self, statement: &Statement) -> Result<ExecResult, DbErr> {
        self.settle().await;
        let connection = self.lock(i64::MAX);
        let changed = prepare(&connection, statement)?.raw_execute().map_err(failed)?;
        row::outcome(connection.last_insert_rowid().cast_unsigned(), changed as u64)
    }

    pub async fn query(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        self.read(statement, row::all).await
    }

    pub async fn cells<T: FromCells>(&self, statement: Statement) -> Result<Vec<T>, DbErr> {
        self.read(statement, |prepared| {
            let (mut rows, mut read) = (prepared.raw_query(), Vec::new());
            while let Some(row) = rows.next()? {
                read.push(T::read(&mut Cells::of_sqlite(row)).map_err(Failure::Other)?);
            }
            Ok(read)
        })
        .await
    }

    async fn read<T: Send + 'static>(&self, statement: Statement, read: Read<T>) -> Result<Vec<T>, DbErr> {
        self.settle().await;
        let inline = || {
            let connection = self.lock(i64::MAX);
            let mut prepared = prepare(&connection, &statement).map_err(Failure::Other)?;
            // Interrupting a write would undo its whole transaction.
            if prepared.readonly() {
                self.allowance.store(INLINE_REPORTS, Ordering::Relaxed);
            }
            read(&mut prepared)
        };
        match inline() {
            Err(Failure::Sqlite(error)) if error.sqlite_error_code() == Some(ErrorCode::OperationInterrupted) => {}
            outcome => return Ok(outcome?),
        }
        self.elsewhere(move |connection| Ok(read(&mut *prepare(connection, &statement)?)?)).await
    }
}

fn command(connection: &rusqlite::Connection, sql: &str) -> rusqlite::Result<()> {
    connection.prepare_cached(sql)?.raw_execute().map(drop)
}

fn prepare<'a>(
    connection: &'a rusqlite::Connection,
    statement: &Statement,
) -> Result<rusqlite::CachedStatement<'a>, DbErr> {
    // After a full disk, SQLite ends the transaction by itself, and would commit each further statement.
    if connection.is_autocommit() {
        return Err(failed("the transaction has been undone"));
    }
    let mut prepared = connection.prepare_cached(&statement.sql).map_err(failed)?;
    for (place, value) in (1_usize..).zip(statement.values.iter().flat_map(|values| &values.0)) {
        prepared.raw_bind_parameter(place, row::parameter(value)?).map_err(failed)?;
    }
    Ok(prepared)
}
