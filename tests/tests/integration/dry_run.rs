//! `"extensions": {"dryRun": true}`.

use deckle::Builder;
use deckle_tests::{Folder, PASSWORD, TestApp, each};
use serde_json::{Value, json};

use crate::{permissions::Table, transaction::everything};

fn rows(app: &TestApp, table: &str) -> usize {
    app.database.texts(&format!("SELECT 'row' FROM {table}")).len()
}

#[test]
fn it_answers_as_the_request_would_and_lists_the_changes() {
    let app = TestApp::new();
    app.admin().publish("/a", json!({}));
    let request = r#"mutation {
        savePage(path: "/docs/new", input: {title: "Heron"}, publish: true) { path revision section { title } }
        movePage(page: "/a", to: "/b") { path }
    }"#;
    let answer = app.admin().dry_run(request);
    let changes = &answer.0["extensions"]["dryRun"]["changes"];
    assert_eq!(each(changes, "action"), json!(["SECTION_CREATED", "PAGE_CREATED", "PAGE_PUBLISHED", "PAGE_MOVED"]));
    assert_eq!(
        changes[3],
        json!({"action": "PAGE_MOVED", "path": "/b", "previousPath": "/a", "revision": 1, "subject": null})
    );
    assert_eq!(app.admin().section_at("/docs", "id"), Value::Null);
    assert_eq!(app.admin().field(r#"search(query: "heron") { totalCount }"#)["totalCount"], 0);
    assert_eq!(answer.data(), app.admin().ok(request));

    let failed = app.admin().dry_run(request);
    assert_eq!((failed.code().as_str(), &failed.0["extensions"]["dryRun"]), ("NOT_FOUND", &json!({"changes": []})));
}

#[test]
fn no_mutation_leaves_a_trace() {
    let app = TestApp::new();
    let (table, before) = (Table::new(&app), everything(&app));
    let (folder, files) =
        (Folder::with(&[("new.md", "New"), ("new.assets/n.txt", "new")]), app.stored_files("originals"));
    for row in table.rows.iter().filter(|row| row.is_mutation) {
        let answer = app.admin().with_folder(&row.field, &folder, true);
        assert!(answer.is_ok() && answer.0["extensions"]["dryRun"].is_object(), "{}: {}", row.field, answer.0);
        assert_eq!(everything(&app), before, "{}", row.field);
    }
    assert_eq!((app.stored_files("originals"), rows(&app, "apply_marks")), (files, 0));
}

#[test]
fn what_servers_remember_does_not_take_in_what_was_undone() {
    let app = TestApp::new();
    let request = |name: &str, access: &str| {
        format!(
            r#"mutation {{
                saveSection(path: "/{name}", input: {{access: {access}}}) {{ id }}
                saveContentType(name: "{name}", input: {{fields: [{{name: "a", type: STRING}}]}}) {{ name }}
                saveMessage(locale: "de", text: "{name}", translation: "x") {{ text }}
                savePage(path: "/{name}/p", input: {{type: "{name}"}}, publish: true) {{ id }}
            }}"#
        )
    };
    app.admin().dry_run(&request("Ghost", "EDITORS")).data();
    // The same number of changes, and so the same versions and on SQLite the same ids.
    app.second_server().admin().ok(&request("Real", "PUBLIC"));
    assert_eq!(app.anonymous().paths(""), ["/Real/p"]);
    assert_eq!(app.anonymous().field("reals { totalCount }")["totalCount"], 1);
    assert_eq!(app.anonymous().code("{ ghosts { totalCount } }"), "BAD_REQUEST");
    assert_eq!(app.admin().field("messages { nodes { text } }")["nodes"], json!([{"text": "Real"}]));
}

#[test]
fn what_is_not_a_yes_or_a_no_is_refused() {
    let app = TestApp::new();
    let query = r#"mutation { savePage(path: "/a", input: {}, publish: true) { id } }"#;
    let mistakes = [json!({"dryRun": "true"}), json!({"dryRun": 1}), json!({"dryRun": null}), json!({"dry_run": true})];
    for extensions in mistakes {
        assert_eq!(app.admin().post(&json!({"query": query, "extensions": extensions})).code(), "BAD_REQUEST");
    }
    assert!(app.admin().paths("").is_empty());
    app.admin().post(&json!({"query": query, "extensions": {"dryRun": false}})).data();
    assert_eq!(app.admin().paths(""), ["/a"]);
}

#[test]
fn wrong_passwords_count_and_its_tokens_open_nothing() {
    let app = TestApp::with(Builder::new(), &[("limits.failed_logins", "2")]);
    let log_in = |password: &str| {
        app.anonymous()
            .dry_run(&format!(r#"mutation {{ it: login(login: "admin", password: "{password}") {{ token }} }}"#))
    };
    let refresh = app.anonymous().try_login("admin", PASSWORD, None).tokens().refresh;
    let renew = format!(r#"mutation {{ it: refreshSession(refreshToken: "{refresh}") {{ token }} }}"#);
    for answer in [log_in(PASSWORD), app.anonymous().dry_run(&renew)] {
        let token = answer.data()["it"]["token"].take();
        assert_eq!(app.with_token(token.as_str().unwrap()).code("{ viewer { id } }"), "UNAUTHENTICATED");
    }
    app.anonymous().ok(&renew);
    assert_eq!(
        ["no", "nor", PASSWORD].map(|it| log_in(it).code()),
        ["UNAUTHENTICATED", "UNAUTHENTICATED", "RATE_LIMITED"]
    );
}

#[test]
fn handlers_run_and_neither_their_store_nor_their_new_users_stay() {
    let script = r#"
        on("init", |request, event| { request.store().set("before", 1); });
        on("identify", |request, event| { if request.header("who") != () { #{login: request.header("who")} } });
        on("lookup", |request, event| { if event.login == "nina" { #{login: "nina", name: "Nina", role: "ADMIN"} } });
        on("post_make_page", |request, event| { request.store().set("during", 2); });
        on("close", |request, event| {
            request.store().set("after", 3);
            [request.is_dry_run(), request.store().get("during")]
        });"#;
    let app = TestApp::scripted("", &[("site", script)]);
    let (nina, folder) = (app.anonymous().header("who", "nina"), Folder::with(&[("a.md", "A")]));
    let mutation = "applyFolder(archive: $archive) { unlisted }";
    let answer = nina.with_folder(mutation, &folder, true);
    assert_eq!(answer.0["extensions"]["site"], json!([true, 2]), "{}", answer.0);
    assert_eq!(answer.0["extensions"]["dryRun"]["changes"][0]["action"], "USER_CREATED");
    assert_eq!((rows(&app, "plugin_values"), rows(&app, "users")), (0, 1));
    nina.with_folder(mutation, &folder, false).data();
    assert_eq!((rows(&app, "plugin_values"), rows(&app, "users")), (3, 2));
}
