use std::sync::Arc;

use deckle::Builder;
use deckle_service::check::Migrations;

use super::*;

fn statements(database: &TestDatabase) -> Vec<String> {
    let script = block_on(Migrations::sql(Some(database.url()))).unwrap();
    script.lines().filter(|line| line.ends_with(';')).map(Into::into).collect()
}

fn pending(database: &TestDatabase) -> Vec<&'static str> {
    block_on(Migrations::status(Some(database.url()))).unwrap().pending
}

#[test]
fn the_printed_sql_makes_a_database_that_needs_no_migration() {
    let database = Arc::<TestDatabase>::default();
    let script = block_on(Migrations::sql(Some(database.url()))).unwrap();
    assert_eq!(pending(&database)[..2], ["m0001_content", "m0002_users"]);
    create_file(&database);
    database.execute(&script);
    assert_eq!((pending(&database), statements(&database)), (vec![], vec![]));
    let app = TestApp::on(database, Builder::new(), &[]);
    app.admin().publish("/a", body("text"));
    assert_clean(&app);
}

#[test]
fn a_migration_that_is_killed_after_any_statement_goes_on_from_there() {
    let database = TestDatabase::default();
    create_file(&database);
    let changes =
        || Vec::from_iter(statements(&database).into_iter().filter(|sql| sql != "BEGIN;" && sql != "COMMIT;"));
    let all = changes();
    for (done, statement) in all.iter().enumerate() {
        assert_eq!(changes(), all[done..]);
        database.execute(statement);
    }

    // Between two indexes, before the row of `state`, between two new columns, and before a migration is noted.
    for next in ["pages_kind", "INSERT INTO", "type_id", "VALUES ('m0011_events'"] {
        let database = Arc::<TestDatabase>::default();
        create_file(&database);
        let stop = all.iter().position(|statement| statement.contains(next)).unwrap();
        database.execute(&all[..stop].concat());
        assert_clean(&TestApp::on(database, Builder::new(), &[]));
    }
}

#[test]
fn migrations_whose_record_is_lost_run_again_and_keep_the_content() {
    let app = TestApp::new();
    app.admin().publish("/a", body("text"));
    app.database.execute("DROP TABLE seaql_migrations");
    assert_eq!(block_on(Migrations::apply(app.database.url())).unwrap()[0], "m0001_content");
    app.admin().publish("/b", body("text"));
    assert_eq!(app.anonymous().paths(""), ["/a", "/b"]);
    assert_clean(&app);
}

#[test]
fn a_newer_database_is_refused_and_gets_none_of_the_migrations_that_it_lacks() {
    let app = TestApp::new();
    app.database.execute("UPDATE seaql_migrations SET version = 'm9999_future' WHERE version = 'm0012_offline'");
    let url = app.database.url();
    let errors = [
        block_on(Migrations::status(Some(url))).err(),
        block_on(Migrations::sql(Some(url))).err(),
        block_on(Migrations::apply(url)).err(),
        try_check(&app.database, Vec::new(), &[]).err(),
    ];
    for error in errors {
        assert!(error.unwrap().message.contains("written by a newer Deckle"));
    }
    assert!(app.database.texts("SELECT version FROM seaql_migrations WHERE version = 'm0012_offline'").is_empty());
}
