//! Which migrations a database has had, and the SQL of the rest.

use std::collections::HashMap;

use sea_orm::{Database, DatabaseConnection, DbBackend, DbErr, EntityTrait, Schema};
use sea_orm_migration::{SchemaManager, seaql_migrations};

use super::{
    Store,
    inspect::{connect_to_read, sqlite_file},
};
use crate::{Error, Options, Result, Time, clock};

const LOG: &str = "seaql_migrations";

pub struct Migrations {
    /// Oldest first, each with when it was applied.
    pub applied: Vec<(&'static str, Time)>,
    pub pending: Vec<&'static str>,
}

impl Migrations {
    /// Changes nothing. No `url`, like an SQLite file that is not there, stands for a new SQLite database.
    pub async fn status(url: Option<&str>) -> Result<Self> {
        let db = connect(url).await?;
        let status = Self::of(&db).await;
        db.close().await?;
        status
    }

    /// A script that does what `apply` would. It is empty where nothing is pending.
    pub async fn sql(url: Option<&str>) -> Result<String> {
        let db = connect(url).await?;
        let script = async { Result::<_>::Ok(script(&db, &Self::of(&db).await?.pending).await?) }.await;
        db.close().await?;
        script
    }

    /// Gives those that were pending. It makes no admin, so that the database can still take a dump.
    pub async fn apply(url: &str) -> Result<Vec<&'static str>> {
        let Self { pending, .. } = Self::status(Some(url)).await?;
        if !pending.is_empty() {
            Store::open(&Options::new(url.into(), String::new())).await?.close().await?;
        }
        Ok(pending)
    }

    async fn of(db: &DatabaseConnection) -> Result<Self> {
        let log = log(db).await.map_err(|error| Error::internal(format!("cannot read the database: {error}")))?;
        Self::from_log(log)
    }

    fn from_log(mut log: HashMap<String, i64>) -> Result<Self> {
        let mut status = Self { applied: Vec::new(), pending: Vec::new() };
        for name in deckle_migrations::all().iter().map(|migration| migration.name) {
            match log.remove(name) {
                Some(seconds) => status.applied.push((name, clock::from_stored(seconds.saturating_mul(1_000_000)))),
                None => status.pending.push(name),
            }
        }
        if log.is_empty() { Ok(status) } else { Err(newer()) }
    }
}

impl Store {
    /// Fails for a database from a newer Deckle.
    pub async fn migrations(&self) -> Result<Migrations> {
        Migrations::of(&self.readers).await
    }
}

pub(super) fn newer() -> Error {
    Error::internal("the database was written by a newer Deckle, or by another program, and is left untouched")
}

/// Comes before any connection that may write, since that would switch an SQLite file to WAL or fold its log into it.
pub(super) async fn refuse_newer_file(url: &str) -> Result<()> {
    if !sqlite_file(url).is_some_and(|file| file.exists()) {
        return Ok(());
    }
    // What cannot be read so, as while another process creates the file, is judged once it is properly open.
    let Ok(db) = connect_to_read(url).await else { return Ok(()) };
    let log = log(&db).await;
    db.close().await?;
    log.map_or(Ok(()), |log| Migrations::from_log(log).map(drop))
}

async fn connect(url: Option<&str>) -> Result<DatabaseConnection> {
    match url.filter(|url| sqlite_file(url).is_none_or(|file| !matches!(file.try_exists(), Ok(false)))) {
        Some(url) => connect_to_read(url).await,
        None => Ok(Database::connect("sqlite::memory:").await?),
    }
}

/// By name, the second in which each migration was applied.
async fn log(db: &DatabaseConnection) -> Result<HashMap<String, i64>, DbErr> {
    if !SchemaManager::new(db).has_table(LOG).await? {
        return Ok(HashMap::new());
    }
    Ok(seaql_migrations::Entity::find().all(db).await?.into_iter().map(|row| (row.version, row.applied_at)).collect())
}

async fn script(db: &DatabaseConnection, pending: &[&str]) -> Result<String, DbErr> {
    let (backend, manager, mut script) = (db.get_database_backend(), SchemaManager::new(db), String::new());
    if !manager.has_table(LOG).await? {
        let log = Schema::new(backend).create_table_from_entity(seaql_migrations::Entity);
        script += &format!("\n{};\n", backend.build(&log));
    }
    let now = match backend {
        DbBackend::MySql => "UNIX_TIMESTAMP()",
        DbBackend::Postgres => "CAST(EXTRACT(EPOCH FROM now()) AS bigint)",
        _ => "CAST(strftime('%s', 'now') AS integer)",
    };
    for migration in deckle_migrations::all().iter().filter(|migration| pending.contains(&migration.name)) {
        script += &format!("\n-- {}\n", migration.name);
        script.extend(migration.statements(&manager).await?.into_iter().map(|statement| statement + ";\n"));
        script += &format!("INSERT INTO {LOG} (version, applied_at) VALUES ('{}', {now});\n", migration.name);
    }
    let can_roll_back = backend != DbBackend::MySql && !script.is_empty();
    Ok(if can_roll_back { format!("BEGIN;\n{script}\nCOMMIT;\n") } else { script.trim_start().into() })
}
