use deckle_migrations::Migrator;
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, IsolationLevel, SqliteTransactionMode, Statement, TransactionOptions,
    TransactionTrait,
};
use sea_orm_migration::MigratorTrait;

use super::{Store, history::newer};
use crate::{Error, Result};

/// Any number that other programs in the same PostgreSQL database are unlikely to lock.
const ADVISORY_LOCK: i64 = 0x6465_636b_6c65;
const MYSQL_LOCK: &str = "MD5(CONCAT('deckle:', DATABASE()))";

impl Store {
    /// Brings the tables up to date, under a lock, since several servers may start at once.
    pub(super) async fn migrate(&self) -> Result<()> {
        if self.migrations().await?.pending.is_empty() {
            return Ok(());
        }
        let backend = self.writer.get_database_backend();
        if backend == DbBackend::MySql {
            return self.migrate_mysql().await;
        }
        let options = match backend {
            DbBackend::Sqlite => TransactionOptions {
                sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
                ..Default::default()
            },
            _ => TransactionOptions { isolation_level: Some(IsolationLevel::ReadCommitted), ..Default::default() },
        };
        let transaction = self.writer.begin_with_options(options).await?;
        if backend == DbBackend::Postgres {
            transaction.execute_unprepared(&format!("SELECT pg_advisory_xact_lock({ADVISORY_LOCK})")).await?;
        }
        Migrator::up(&transaction, None).await.map_err(explain)?;
        Ok(transaction.commit().await?)
    }

    /// MySQL commits at every change to a table, so its lock belongs to the connection instead.
    async fn migrate_mysql(&self) -> Result<()> {
        let lock = format!("SELECT 1 FROM DUAL WHERE GET_LOCK({MYSQL_LOCK}, 600) = 1");
        if self.writer.query_one_raw(Statement::from_string(DbBackend::MySql, lock)).await?.is_none() {
            return Err(Error::internal("another server has been migrating the database for ten minutes"));
        }
        let outcome = Migrator::up(&self.writer, None).await;
        self.writer.execute_unprepared(&format!("DO RELEASE_LOCK({MYSQL_LOCK})")).await?;
        outcome.map_err(explain)
    }
}

fn explain(error: DbErr) -> Error {
    match error {
        DbErr::Custom(text) if text.contains("has been applied but its file is missing") => newer(),
        other => Error::internal(format!("cannot migrate the database: {other}")),
    }
}
