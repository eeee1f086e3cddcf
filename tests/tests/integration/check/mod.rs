//! `deckle check` and `deckle migrate`, on databases that have been damaged behind Deckle's back.

mod content;
mod migrate;
mod rows;
mod schema;

use deckle::Plugin;
use deckle_service::{
    Cms, Options,
    check::{self, Finding, Kind, Summary},
    media,
};
use deckle_tests::{TestApp, TestDatabase};
use serde_json::{Value, json};

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

fn try_check(
    database: &TestDatabase,
    plugins: Vec<Plugin>,
    skipped: &[Kind],
) -> deckle::Result<(Vec<Finding>, Summary)> {
    let media =
        media::Options { storage: media::Storage::Folder(database.folder().join("files")), ..Default::default() };
    let (options, mut findings) =
        (Options { media, plugins, ..Options::new(database.url().into(), "unused".into()) }, Vec::new());
    let summary =
        block_on(check::run(database.url(), Cms::open(options), skipped, |finding| findings.push(finding), |_, _| {}))?;
    Ok((findings, summary))
}

fn check(app: &TestApp) -> (Vec<Finding>, Summary) {
    try_check(&app.database, Vec::new(), &[]).unwrap()
}

/// The first line of each finding.
fn found(app: &TestApp) -> Vec<String> {
    check(app).0.iter().map(|finding| finding.to_string().lines().next().unwrap().into()).collect()
}

#[track_caller]
fn assert_clean(app: &TestApp) {
    assert_eq!(found(app), [""; 0]);
}

/// Runs the SQL in each finding's remedy.
fn follow_remedies(app: &TestApp) {
    for finding in check(app).0 {
        app.database.execute(finding.remedy.split_once("un: ").unwrap().1);
    }
}

fn body(source: &str) -> Value {
    json!({"contents": [{"name": "body", "source": source}]})
}

fn for_dialect<'a>(database: &TestDatabase, sqlite: &'a str, postgres: &'a str, mysql: &'a str) -> &'a str {
    match database.url().split(':').next() {
        Some("sqlite") => sqlite,
        Some("postgres" | "postgresql") => postgres,
        _ => mysql,
    }
}

/// An SQLite database must exist before it takes SQL, and an empty file is one.
fn create_file(database: &TestDatabase) {
    if let Some(file) = database.url().strip_prefix("sqlite:") {
        std::fs::write(file, "").unwrap();
    }
}
