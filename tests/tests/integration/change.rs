use std::thread;

use deckle_tests::{Caller, PASSWORD, TestApp};
use serde_json::{Value, json};

/// The changes after a cursor or number, at most 100.
fn changes(caller: &Caller, after: &str, fields: &str) -> Vec<Value> {
    let query = format!("{{ changes(first: 100, after: {after:?}) {{ nodes {{ {fields} }} }} }}");
    caller.ok(&query)["changes"]["nodes"].as_array().unwrap().clone()
}

/// Each change as one line of its action and whichever of its paths and subject it has.
fn lines(caller: &Caller, after: &str) -> Vec<String> {
    let line = |change: &Value| {
        let words = ["action", "subject", "previousPath", "path"].map(|name| change[name].as_str());
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    changes(caller, after, "action subject previousPath path").iter().map(line).collect()
}

fn latest(app: &TestApp) -> String {
    app.admin().ok("{ changes { totalCount } }")["changes"]["totalCount"].to_string()
}

#[test]
fn a_change_tells_who_did_what_and_when() {
    let app = TestApp::new();
    let section = app.admin().section("/docs", json!({}));
    let (editor, start) = (app.editor("eve", "/docs", "WRITE"), latest(&app));
    app.advance_seconds(5);
    let page = editor.draft("/docs/a", json!({}));
    app.admin().ok(&format!("mutation {{ deleteUser(user: {:?}) {{ id }} }}", editor.id()));
    assert_eq!(
        changes(&app.admin(), &start, "number at action author { name } requestId pageId sectionId revision path")[0],
        json!({
            "number": 6, "at": "2030-01-01T00:00:05Z", "action": "PAGE_CREATED", "author": {"name": "eve"},
            "requestId": "test", "pageId": page, "sectionId": section, "revision": 1, "path": "/docs/a",
        })
    );
}

#[test]
fn every_change_to_content_is_logged_in_order() {
    let app = TestApp::new();
    let (admin, start) = (app.admin(), latest(&app));
    admin.ok(r#"mutation {
        a: savePage(path: "/a/x", input: {}, publish: true) { id }
        b: savePage(path: "/a/x", input: {title: "X", position: 1}) { id }
        unpublishPage(page: "/a/x") { id }
        revertPage(page: "/a/x", revision: 1) { id }
        movePage(page: "/a/x", to: "/a/y") { id }
        copyPage(page: "/a/y", to: "/a/z") { id }
        addRedirect(from: "/old", page: "/a/y") { id }
        removeRedirect(from: "/old")
        saveSection(path: "/a", input: {title: "A"}) { id }
        moveSection(section: "/a", to: "/b") { id }
    }"#);
    for call in [r#"trashPage(page: "/b/y")"#, r#"trashSection(section: "/b")"#] {
        for then in ["restore", "purge"] {
            admin.ok(&format!("mutation {{ {then}(item: {:?}) {{ id }} }}", admin.throw_away(call)));
        }
    }
    let expected = "SECTION_CREATED /a, PAGE_CREATED /a/x, PAGE_PUBLISHED /a/x, PAGE_UPDATED /a/x, PAGE_REVISED /a/x, \
        PAGE_UNPUBLISHED /a/x, PAGE_REVISED /a/x, PAGE_MOVED /a/x /a/y, PAGE_CREATED /a/z, REDIRECT_ADDED /old /a/y, \
        REDIRECT_REMOVED /old, SECTION_UPDATED /a, SECTION_MOVED /a /b, \
        PAGE_TRASHED /b/y, PAGE_RESTORED /b/y, PAGE_TRASHED /b/y, PAGE_PURGED /b/y, \
        SECTION_TRASHED /b, SECTION_RESTORED /b, SECTION_TRASHED /b, SECTION_PURGED /b";
    assert_eq!(lines(&admin, &start).join(", "), expected);
}

#[test]
fn every_change_to_users_is_logged_for_admins_alone() {
    let app = TestApp::new();
    let (admin, start) = (app.admin(), latest(&app));
    let editor = app.editor("eve", "/", "PUBLISH");
    editor.try_change_password(PASSWORD, "another one").data();
    let (token, _) = admin.api_token(json!({"name": "CI", "section": "/", "permission": "READ"}));
    assert_eq!(lines(&editor, "0"), ["SECTION_CREATED /"]);
    let request = r#"mutation($user: ID!, $token: ID!) {
        revokeApiToken(id: $token) { id }
        updateUser(user: $user, input: {login: "ida"}) { id }
        revokeKey(user: $user, section: "/") { id }
        deleteUser(user: $user) { id }
    }"#;
    admin.send(request, json!({"user": editor.id(), "token": token})).data();
    let expected = "USER_CREATED eve, KEY_GRANTED eve /, PASSWORD_CHANGED eve, API_TOKEN_CREATED CI /, \
        API_TOKEN_REVOKED CI, USER_UPDATED ida, KEY_REVOKED ida /, USER_DELETED ida";
    assert_eq!(lines(&admin, &start).join(", "), expected);
}

#[test]
fn what_changes_nothing_is_not_logged() {
    let app = TestApp::new();
    let user = app.editor("eve", "/", "READ").id();
    let request = r#"mutation($user: ID!) {
        savePage(path: "/a/x", input: {title: "X", tags: ["t"]}, publish: true) { id }
        publishPage(page: "/a/x") { id }
        movePage(page: "/a/x", to: "/a/x") { id }
        addRedirect(from: "/old", page: "/a/x") { id }
        removeRedirect(from: "/none")
        saveSection(path: "/a", input: {title: "A"}) { id }
        moveSection(section: "/a", to: "/a") { id }
        updateUser(user: $user, input: {name: "Eve"}) { id }
        grantKey(user: $user, section: "/a") { id }
        revokeKey(user: $user, section: "/") { id }
    }"#;
    app.admin().send(request, json!({"user": user})).data();
    let start = latest(&app);
    app.admin().send(request, json!({"user": user})).data();
    app.login("eve", None).ok("mutation { logout }");
    assert_eq!(lines(&app.admin(), &start), [""; 0]);
}

#[test]
fn an_editor_sees_changes_and_paths_within_their_keys_only() {
    let app = TestApp::new();
    app.admin().section("/mine", json!({}));
    let editor = app.editor("eve", "/mine", "READ");
    app.admin().ok(r#"mutation {
        a: savePage(path: "/secret/a", input: {}) { id }
        b: movePage(page: "/secret/a", to: "/mine/deep/a") { id }
        c: movePage(page: "/mine/deep/a", to: "/secret/b") { id }
        d: savePage(path: "/secret/b", input: {title: "B"}) { id }
    }"#);
    let change =
        |action, from: Option<&str>, to: Option<&str>| json!({"action": action, "previousPath": from, "path": to});
    assert_eq!(
        editor.ok("{ changes { totalCount nodes { action previousPath path } } }"),
        json!({"changes": {"totalCount": 4, "nodes": [
            change("SECTION_CREATED", None, Some("/mine")),
            change("SECTION_CREATED", None, Some("/mine/deep")),
            change("PAGE_MOVED", None, Some("/mine/deep/a")),
            change("PAGE_MOVED", Some("/mine/deep/a"), None),
        ]}})
    );
}

#[test]
fn after_takes_a_cursor_or_a_number() {
    let app = TestApp::new();
    let admin = app.admin();
    let first = admin.ok("{ changes(first: 1) { pageInfo { endCursor } } }");
    for after in [first["changes"]["pageInfo"]["endCursor"].as_str().unwrap(), "1"] {
        assert_eq!(lines(&admin, after), ["USER_CREATED admin"]);
    }
    assert_eq!(lines(&admin, &i64::MAX.to_string()), [""; 0]);
    assert_eq!(admin.ask(r#"{ changes(after: "yesterday") { totalCount } }"#).invalid_fields(), ["after"]);
}

#[test]
fn a_follower_misses_nothing_while_two_servers_write_and_fail() {
    let app = TestApp::new();
    let second = app.second_server();
    let writers = [app.admin(), app.admin(), second.admin(), second.admin()];
    let mut numbers: Vec<Value> = Vec::new();
    thread::scope(|scope| {
        let write = |name: usize| {
            for round in 0..10 {
                let save = format!(r#"savePage(path: "/{name}-{round}", input: {{}}, publish: true) {{ id }}"#);
                assert_eq!(
                    writers[name].code(&format!(r#"mutation {{ {save} purge(item: "none") {{ id }} }}"#)),
                    "NOT_FOUND"
                );
                writers[name].ok(&format!("mutation {{ {save} }}"));
            }
        };
        let threads = [0, 1, 2, 3].map(|name| scope.spawn(move || write(name)));
        let mut done = false;
        while !done {
            done = threads.iter().all(|thread| thread.is_finished());
            let after = numbers.last().map_or("0".into(), Value::to_string);
            numbers.extend(changes(&app.admin(), &after, "number").iter().map(|change| change["number"].clone()));
        }
    });
    assert_eq!(numbers, (1..=2 + 4 * 10 * 2).collect::<Vec<_>>());
}
