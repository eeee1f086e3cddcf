use std::thread;

use deckle::Builder;
use deckle_tests::{PASSWORD, TestApp};
use serde_json::{Value, json};

use crate::permissions::Table;

#[test]
fn later_mutations_see_the_earlier_ones() {
    let app = TestApp::new();
    let data = app.admin().ok(r#"mutation {
        a: savePage(path: "/docs", input: {title: "Docs 😀", tags: ["One"], contents: [{name: "body", source: "x"}]}) { id }
        b: savePage(path: "/docs/a", input: {}, publish: true) { section { path } }
        c: publishPage(page: "/docs") { name }
        d: moveSection(section: "/docs", to: "/manual/v1") { pages { nodes { path } } }
    }"#);
    assert_eq!(data["c"], json!({"name": "index"}));
    assert_eq!(data["d"], json!({"pages": {"nodes": [{"path": "/manual/v1"}, {"path": "/manual/v1/a"}]}}));
    assert_eq!(
        app.anonymous().page("/docs", r#"id title content(name: "body") { source }"#),
        json!({"id": data["a"]["id"], "title": "Docs 😀", "content": {"source": "x"}})
    );
}

#[test]
fn later_mutations_see_earlier_changes_to_users() {
    let app = TestApp::with(Builder::new(), &[("limits.failed_logins", "1")]);
    let request = r#"mutation($me: ID!, $old: String!) {
        saveSection(path: "/club", input: {access: MEMBERS}) { path }
        createUser(input: {login: "anna", password: $old, name: "Anna", role: MEMBER, section: "/club"}) { login }
        anna: login(login: "anna", password: $old, section: "/club") { user { name } }
        updateUser(user: $me, input: {login: "owner"}) { login }
        first: changePassword(currentPassword: $old, newPassword: "the second") { login }
        second: changePassword(currentPassword: "the second", newPassword: "the third") { login }
        owner: login(login: "owner", password: "the third") { user { login } }
    }"#;
    let owner = json!({"login": "owner"});
    assert_eq!(
        app.admin().send(request, json!({"me": app.admin().id(), "old": PASSWORD})).data(),
        json!({
            "saveSection": {"path": "/club"}, "createUser": {"login": "anna"}, "anna": {"user": {"name": "Anna"}},
            "updateUser": owner, "first": owner, "second": owner, "owner": {"user": owner},
        })
    );
    // Neither is throttled for a password that was wrong only before the request.
    assert_eq!(app.anonymous().try_login("anna", PASSWORD, Some("/club")).outcome(), "ok");
    assert_eq!(app.anonymous().try_login("owner", "the third", None).outcome(), "ok");
}

/// All that an admin can read, and the secrets that only the database shows.
pub fn everything(app: &TestApp) -> (Value, Vec<String>) {
    let read = app.admin().ok(r#"{
        live: pages { nodes { ...page } }
        drafts: pages(stage: DRAFT) { nodes { ...page } }
        section(path: "/") { children { nodes { path title access children { nodes { path title } } } } }
        users { nodes { login role keys { section { path } permission } } }
        apiTokens { nodes { name revokedAt } }
        trash { nodes { id path } }
        changes { totalCount }
    }
    fragment page on Page { path title access position revision liveRevision redirects }"#);
    let stored = [
        "SELECT secret FROM sessions ORDER BY id",
        "SELECT password_hash FROM users WHERE password_hash IS NOT NULL ORDER BY id",
    ];
    (read, stored.iter().flat_map(|sql| app.database.texts(sql)).collect())
}

#[test]
fn no_mutation_leaves_a_trace_when_a_later_one_is_invalid() {
    let app = TestApp::new();
    let (table, before) = (Table::new(&app), everything(&app));
    for row in table.rows.iter().filter(|row| row.is_mutation) {
        let mutations = format!(
            r#"first: savePage(path: "/first/page", input: {{}}, publish: true) {{ id }}
            second: {}
            third: savePage(path: "/third/page", input: {{locale: "?"}}) {{ id }}"#,
            row.field
        );
        let answer = app.admin().with_folder(&mutations, &deckle_tests::Folder::with(&[("new.md", "")]), false);
        assert_eq!(answer.invalid_fields(), ["input.locale"], "{}", row.field);
        assert_eq!(answer.0.get("data"), Some(&Value::Null));
        assert_eq!(everything(&app), before, "{}", row.field);
    }
    assert_eq!(everything(&app.second_server()).0, before.0);
}

#[test]
fn every_kind_of_failure_undoes_the_request_and_stops_it() {
    let app = TestApp::new();
    app.admin().publish("/open", json!({"kind": "TEMPLATE", "sharing": "PUBLIC"}));
    app.admin().section("/mine", json!({}));
    let editor = app.editor("eve", "/mine", "PUBLISH");
    let before = everything(&app);
    for (code, field) in [
        ("FORBIDDEN", r#"trashPage(page: "/open") { id }"#),
        ("NOT_FOUND", r#"trashPage(page: "/missing") { id }"#),
        ("CONFLICT", r#"savePage(path: "/mine/new/a", input: {}, expectedRevision: 0) { id }"#),
        ("UNAUTHENTICATED", r#"login(login: "eve", password: "wrong") { token }"#),
        ("INVALID", r#"savePage(path: "/mine/b", input: {publishedAt: "soon"}) { id }"#),
        // A nullable field of the answer, after the write itself has worked.
        ("FORBIDDEN", r#"savePage(path: "/mine/b", input: {template: "/open"}) { template { redirects } }"#),
    ] {
        let save = r#"savePage(path: "/mine/new/a", input: {}, publish: true) { id }"#;
        let answer = editor.ask(&format!("mutation {{ a: {save} b: {field} c: {field} }}"));
        assert_eq!((answer.code().as_str(), &answer.0["data"]), (code, &Value::Null), "{field}");
        assert_eq!(answer.0["errors"].as_array().unwrap().len(), 1, "{field}");
        assert_eq!(everything(&app), before, "{field}");
    }
}

#[test]
fn a_failure_of_the_database_at_the_commit_shows_no_sql_and_keeps_nothing() {
    let app = TestApp::new();
    let before = everything(&app);
    app.database.execute("ALTER TABLE changes RENAME TO mislaid");
    let answer = app.admin().try_save("/docs/a", json!({}), true);
    assert_eq!((answer.code().as_str(), &answer.0["data"]), ("INTERNAL", &Value::Null));
    assert!(!answer.0.to_string().contains("changes"), "{answer:?}");
    app.database.execute("ALTER TABLE mislaid RENAME TO changes");
    assert_eq!(everything(&app), before);
    app.admin().publish("/docs/a", json!({}));
}

#[test]
fn a_failed_request_warns_of_nothing_that_it_undid() {
    let app = TestApp::new();
    app.admin().publish("/club", json!({"access": "MEMBERS"}));
    let save = r#"savePage(path: "/club/a", input: {}) { id }"#;
    assert_eq!(
        app.admin().ask(&format!(r#"mutation {{ {save} purge(item: "none") {{ id }} }}"#)).diagnostics(),
        [""; 0]
    );
    assert_eq!(app.admin().ask(&format!("mutation {{ {save} }}")).diagnostics().len(), 1);
}

#[test]
fn a_reader_sees_all_of_a_request_or_none_of_it() {
    let app = TestApp::new();
    let second = app.second_server();
    let write = |round: u32| {
        app.admin().ok(&format!(
            r#"mutation {{
                a: savePage(path: "/docs/a", input: {{title: "{round}"}}, publish: true) {{ id }}
                b: saveSection(path: "/docs", input: {{title: "{round}"}}) {{ id }}
                c: savePage(path: "/docs/c", input: {{title: "{round}"}}, publish: true) {{ id }}
            }}"#
        ))
    };
    write(0);
    thread::scope(|scope| {
        let writer = scope.spawn(|| (1..20).map(write).collect::<Vec<_>>());
        while !writer.is_finished() {
            for server in [&app, &second] {
                let query = r#"{ a: page(path: "/docs/a") { title } b: section(path: "/docs") { title } c: page(path: "/docs/c") { title } }"#;
                let data = server.anonymous().ok(query);
                assert_eq!([&data["b"], &data["c"]], [&data["a"]; 2]);
            }
        }
    });
    assert_eq!(second.anonymous().page("/docs/c", "title"), json!({"title": "19"}));
}

#[test]
fn a_second_server_sees_each_write_at_once() {
    let app = TestApp::new();
    let second = app.second_server();
    let session = app.anonymous().try_login("admin", PASSWORD, None).tokens();
    assert_eq!(second.anonymous().paths(""), [""; 0]);
    app.admin().publish("/docs/a", json!({}));
    assert_eq!(second.anonymous().paths(""), ["/docs/a"]);
    second.with_token(&session.token).ok(r#"mutation { moveSection(section: "/docs", to: "/manual") { id } logout }"#);
    assert_eq!(app.anonymous().page("/docs/a", "url"), json!({"url": "/manual/a"}));
    assert_eq!(app.with_token(&session.token).who(), "UNAUTHENTICATED");
    app.admin().section("/manual", json!({"access": "EDITORS"}));
    assert_eq!(second.anonymous().paths(""), [""; 0]);
}
