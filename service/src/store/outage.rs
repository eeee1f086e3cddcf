//! Keeps requests from waiting long, or one after another, for a database server that is away.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use futures_util::future::BoxFuture;
use sea_orm::{DatabaseConnection, DbBackend, DbErr, RuntimeErr};
use sqlx::{ConnectOptions, Connection, Executor, MySqlConnection, Row};

use crate::{Result, Trouble};

/// Room for a new connection to a distant server, with TLS.
const LONGEST_SILENCE: Duration = Duration::from_secs(4);
/// While a statement runs, the server is asked this often whether it is still there.
const WATCH_PAUSE: Duration = Duration::from_secs(2);

/// When something last happened.
#[derive(Default)]
pub(crate) struct Latest(Mutex<Option<Instant>>);

impl Latest {
    pub fn note(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }

    pub fn time(&self) -> Option<Instant> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(super) struct Outage {
    last_silence: Latest,
}

impl Outage {
    /// For work that waits for no lock. A request that has been in the queue since `asked` shares the fate of the one
    /// that it waited for.
    pub async fn unless_away<T>(&self, asked: Instant, work: impl Future<Output = Result<T>>) -> Result<T> {
        let silence = || Trouble::Database.because(format!("no answer from the database within {LONGEST_SILENCE:?}"));
        if self.last_silence.time().is_some_and(|time| time > asked) {
            return Err(silence());
        }
        tokio::time::timeout(LONGEST_SILENCE, work).await.unwrap_or_else(|_| {
            self.last_silence.note();
            Err(silence())
        })
    }
}

/// For a statement, which may rightly take long or wait for a lock. It is given up only if the server has gone.
pub(super) async fn while_there<T>(
    pool: &DatabaseConnection,
    statement: impl Future<Output = Result<T, DbErr>>,
) -> Result<T, DbErr> {
    let gone = async {
        loop {
            tokio::time::sleep(WATCH_PAUSE).await;
            if !tokio::time::timeout(LONGEST_SILENCE, answers(pool)).await.unwrap_or(false) {
                break;
            }
        }
    };
    tokio::select! {
        biased;
        outcome = statement => outcome,
        () = gone => Err(DbErr::Conn(RuntimeErr::Internal("the server went silent during a statement".into()))),
    }
}

/// Whether a connection may go back into its pool. If a statement was given up while MySQL prepared it, sqlx takes that
/// answer for the next one's, and may then wait for ever for the rest.
pub(super) async fn is_in_step(connection: &mut MySqlConnection) -> sqlx::Result<bool> {
    let echo = tokio::time::timeout(WATCH_PAUSE, connection.fetch_all("SELECT 42")).await;
    match echo.map_err(|_| sqlx::Error::Io(std::io::ErrorKind::TimedOut.into()))??.as_slice() {
        [row] => Ok(row.try_get::<i64, _>(0)? == 42),
        _ => Ok(false),
    }
}

/// By a new connection, since the pool's may all be in use. A refusal by the server is an answer too.
fn answers(pool: &DatabaseConnection) -> BoxFuture<'static, bool> {
    match pool.get_database_backend() {
        DbBackend::Postgres => greet(pool.get_postgres_connection_pool().connect_options()),
        DbBackend::MySql => greet(pool.get_mysql_connection_pool().connect_options()),
        _ => Box::pin(std::future::ready(true)),
    }
}

fn greet<O>(options: Arc<O>) -> BoxFuture<'static, bool>
where
    O: ConnectOptions,
    O::Connection: Sized,
{
    Box::pin(async move {
        let connection = match options.connect().await {
            Ok(connection) => connection,
            Err(error) => return !matches!(error, sqlx::Error::Io(_)),
        };
        let _ = connection.close().await;
        true
    })
}
