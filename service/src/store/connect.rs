use std::time::Duration;

use sea_orm::{ConnectOptions, Database, DatabaseConnection};
use sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};

use super::{Store, outage::is_in_step, readers::Readers, source::Source, writer::Writer};
use crate::{Error, Options, Result};

/// How long a writer waits for its turn, which may be behind a whole import.
const WRITE_WAIT: Duration = Duration::from_secs(120);
const READ_WAIT: Duration = Duration::from_secs(10);
const ASIDE_CONNECTIONS: u32 = 2;
/// Prepared statements, for each connection to a server.
const STATEMENTS_KEPT: usize = 250;

impl Store {
    pub async fn open(options: &Options) -> Result<Self> {
        if let Some(store) = Self::lent() {
            return Ok(store);
        }
        let url = normalise(&options.database_url)?;
        super::history::refuse_newer_file(&url).await?;
        // The readers go first, because an unreachable server should be reported after their short wait.
        let readers = pool(&url, options.connections.max(1), READ_WAIT, options).await?;
        let aside = match url.starts_with("sqlite:") {
            true => readers.clone(),
            false => pool(&url, ASIDE_CONNECTIONS, READ_WAIT, options).await?,
        };
        let writer = pool(&url, 1, WRITE_WAIT, options).await?;
        let source = |pool| Source::new(&url, pool, options.statement_observer.clone());
        let snapshots = Readers::new(source(&readers), options.connections.max(1), READ_WAIT, options.cache.lag);
        let store = Self { snapshots, turns: Writer::new(source(&writer), WRITE_WAIT), readers, aside, writer };
        store.migrate().await?;
        Ok(store)
    }
}

pub(super) fn normalise(url: &str) -> Result<String> {
    match url.split_once(':') {
        Some(("sqlite", rest)) if rest.contains(":memory:") || rest.contains("mode=memory") => {
            Err(Error::invalid("database_url", "must name a file: readers cannot share an SQLite database in memory"))
        }
        Some(("mysql" | "mariadb", _)) if url::Url::parse(url).is_ok_and(|url| matches!(url.path(), "" | "/")) => {
            Err(Error::invalid("database_url", "must end in the name of a database, as in mysql://host/deckle"))
        }
        Some(("sqlite" | "postgres" | "postgresql" | "mysql", _)) => Ok(url.into()),
        Some(("mariadb", rest)) => Ok(format!("mysql:{rest}")),
        _ => Err(Error::invalid("database_url", "must start with sqlite:, postgres://, mysql:// or mariadb://")),
    }
}

async fn pool(url: &str, size: u32, wait: Duration, options: &Options) -> Result<DatabaseConnection> {
    let mut connect = ConnectOptions::new(url);
    connect.max_connections(size).acquire_timeout(wait).sqlx_logging(false).test_before_acquire(false);
    if !url.starts_with("sqlite:") {
        connect.test_before_acquire_if_idle_for(Duration::from_secs(1));
    }
    connect.map_sqlx_sqlite_opts(|sqlite| {
        sqlite
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(WRITE_WAIT)
    });
    connect.map_sqlx_postgres_opts(|postgres| postgres.statement_cache_capacity(STATEMENTS_KEPT));
    connect.map_sqlx_mysql_pool_opts(|pool| pool.after_release(|connection, _| Box::pin(is_in_step(connection))));
    let mut attempts = 0;
    let mut connection = loop {
        match Database::connect(connect.clone()).await {
            Ok(connection) => break connection,
            // Two processes that switch a new file to WAL at once are refused without the busy timeout.
            Err(error) if error.to_string().contains("database is locked") && attempts < 50 => attempts += 1,
            Err(error) => return Err(cannot_connect(url, &error.to_string())),
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    };
    if let Some(observer) = options.statement_observer.clone() {
        connection.set_metric_callback(move |info| observer(&info.statement.sql));
    }
    Ok(connection)
}

/// Names the server but not the URL, which may hold a password.
pub(super) fn cannot_connect(url: &str, cause: &str) -> Error {
    let place = match url::Url::parse(url) {
        Ok(_) if url.starts_with("sqlite:") => url.into(),
        // With a bare `/`, `?` or `#` in it, a password is read as the port and the name, which the cause may repeat.
        Ok(url) if url[url::Position::BeforePath..].contains('@') => {
            return Error::internal(
                "cannot open the database. Its URL has an @ after the host: percent-encode any /, ?, # or @ in a value",
            );
        }
        Ok(url) => format!("{}{}", &url[url::Position::BeforeHost..url::Position::AfterPort], url.path()),
        Err(error) => return Error::invalid("database_url", format!("is not a URL: {error}")),
    };
    let cause = if cause.contains("timed out") { "the server does not answer" } else { cause };
    let cause = cause.trim_start_matches("Connection Error: ").trim_start_matches("error returned from database: ");
    // PostgreSQL names the line of its own source code.
    let cause = cause.rsplit_once(" at line ").map_or(cause, |(cause, _)| cause);
    Error::internal(format!("cannot open the database at {place}: {}", cause.replace(url, "the URL")))
}
