use std::{sync::Arc, thread};

use deckle::Builder;
use deckle_tests::{PASSWORD, TestApp, TestDatabase};
use serde_json::json;

const NO_PASSWORD: &[(&str, &str)] = &[("admin_password", "")];

/// Opens and closes the database, as a command does, and gives the password that it would print.
fn open(database: &TestDatabase, settings: &[(&str, &str)]) -> deckle::Result<Option<String>> {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let deckle = Builder::new().open(TestApp::settings(database, settings)).await?;
        let password = deckle.generated_password().map(str::to_owned);
        deckle.close().await;
        Ok(password)
    })
}

#[test]
fn servers_that_start_at_once_create_one_admin_and_one_of_them_tells_the_password() {
    let database = Arc::<TestDatabase>::default();
    let told = thread::scope(|scope| {
        let threads = [(); 3].map(|()| scope.spawn(|| open(&database, NO_PASSWORD).unwrap()));
        threads.into_iter().filter_map(|thread| thread.join().unwrap()).collect::<Vec<_>>()
    });
    assert_eq!(told.len(), 1);
    let app = TestApp::on(database, Builder::new(), NO_PASSWORD);
    let admin = app.with_token(&app.anonymous().try_login("admin", &told[0], None).tokens().token);
    assert_eq!(
        admin.ok("{ users { nodes { login role } } changes { nodes { action author { name } } } }"),
        json!({
            "users": {"nodes": [{"login": "admin", "role": "ADMIN"}]},
            "changes": {"nodes": [{"action": "SECTION_CREATED", "author": null}, {"action": "USER_CREATED", "author": null}]},
        })
    );
}

#[test]
fn the_admin_password_setting_is_used_only_once() {
    let database = Arc::<TestDatabase>::default();
    assert_eq!(open(&database, &[]).unwrap(), None);
    let app = TestApp::on(database, Builder::new(), &[("admin_password", "another one")]);
    let outcomes =
        ["another one", PASSWORD].map(|password| app.anonymous().try_login("admin", password, None).outcome());
    assert_eq!(outcomes, ["UNAUTHENTICATED", "ok"]);
}

#[test]
fn a_deleted_admin_does_not_come_back() {
    let app = TestApp::new();
    app.create_user("owner", "ADMIN", None);
    app.admin().ok(&format!("mutation {{ deleteUser(user: {:?}) {{ id }} }}", app.admin().id()));
    assert_eq!(open(&app.database, NO_PASSWORD).unwrap(), None);
    assert_eq!(app.database.texts("SELECT login FROM users"), ["owner"]);
}

#[test]
fn content_and_sessions_outlast_a_restart_but_tokens_not_a_new_signing_key() {
    let app = TestApp::new();
    app.admin().publish("/docs/a", json!({}));
    let (session, database) = (app.anonymous().try_login("admin", PASSWORD, None).tokens(), app.database.clone());
    drop(app);
    let app = TestApp::on(database.clone(), Builder::new(), &[]);
    assert_eq!(app.with_token(&session.token).paths("stage: DRAFT"), ["/docs/a"]);
    let rekeyed = TestApp::on(database, Builder::new(), &[("auth.signing_key", &"k".repeat(32))]);
    assert_eq!(rekeyed.with_token(&session.token).who(), "UNAUTHENTICATED");
    assert_eq!(rekeyed.anonymous().try_refresh(&session.refresh).outcome(), "ok");
}

#[test]
fn a_database_from_a_newer_release_is_refused() {
    let app = TestApp::new();
    app.database.execute("INSERT INTO seaql_migrations (version, applied_at) VALUES ('m9999_future', 0)");
    assert_eq!(
        open(&app.database, &[]).unwrap_err().message,
        "the database was written by a newer Deckle, or by another program, and is left untouched"
    );
}
