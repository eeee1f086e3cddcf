use std::{
    path::Path,
    sync::atomic::{AtomicUsize, Ordering},
    time::SystemTime,
};

use sea_orm::{ConnectionTrait, Database};
use tempfile::TempDir;

/// An empty database and a data folder, both removed when this is dropped.
pub struct TestDatabase {
    folder: TempDir,
    url: String,
    /// The server, and the statement that removes the database from it.
    removal: Option<(String, String)>,
}

impl Default for TestDatabase {
    fn default() -> Self {
        Self::on_server_in("DECKLE_TEST_DATABASE_URL")
    }
}

impl TestDatabase {
    /// On the server that the variable names, or else in SQLite.
    pub fn on_server_in(variable: &str) -> Self {
        Self::on_server(std::env::var(variable).ok())
    }

    pub fn sqlite() -> Self {
        Self::on_server(None)
    }

    fn on_server(server: Option<String>) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let folder = TempDir::new().unwrap();
        let Some(server) = server else {
            let url = format!("sqlite:{}", folder.path().join("deckle.sqlite").display());
            return Self { folder, url, removal: None };
        };
        let second = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
        let name = format!("deckle_test_{second}_{}_{}", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
        let (url, create, remove) = if server.starts_with("postgres") {
            let url = format!("{server}?options=-c%20search_path%3D{name}");
            (url, format!("CREATE SCHEMA {name}"), format!("DROP SCHEMA {name} CASCADE"))
        } else {
            // A default that Deckle's tables must not inherit.
            let create = format!("CREATE DATABASE {name} CHARACTER SET latin1");
            (format!("{}/{name}", server.trim_end_matches('/')), create, format!("DROP DATABASE {name}"))
        };
        execute(&server, &create).expect("the test database server should answer");
        Self { folder, url, removal: Some((server, remove)) }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// Runs SQL behind Deckle's back.
    pub fn execute(&self, sql: &str) {
        execute(&self.url, sql).unwrap();
    }

    /// The same for SQL that may fail. Tells whether it ran.
    pub fn try_execute(&self, sql: &str) -> bool {
        execute(&self.url, sql).is_ok()
    }

    /// The first column, which must be text, of each row that a query gives.
    pub fn texts(&self, sql: &str) -> Vec<String> {
        block_on(async {
            let db = Database::connect(&self.url).await.unwrap();
            let rows = db.query_all_raw(sea_orm::Statement::from_string(db.get_database_backend(), sql)).await.unwrap();
            db.close().await.unwrap();
            rows.iter().map(|row| row.try_get_by_index(0).unwrap()).collect()
        })
    }
}

impl Drop for TestDatabase {
    fn drop(&mut self) {
        if let Some((server, statement)) = &self.removal {
            let _ = execute(server, statement);
        }
    }
}

fn execute(url: &str, sql: &str) -> Result<(), sea_orm::DbErr> {
    block_on(async {
        let db = Database::connect(url).await?;
        db.execute_unprepared(sql).await?;
        db.close().await
    })
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}
