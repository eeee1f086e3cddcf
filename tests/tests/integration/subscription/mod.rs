//! Subscriptions, as server-sent events. tests/system has the WebSocket.

mod live;

use deckle::Builder;
use deckle_tests::{TestApp, each};
use serde_json::json;

const LOG: &str = "changes { action path previousPath }";

#[test]
fn a_subscriber_gets_what_the_query_shows_them_and_nothing_that_was_undone() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    admin.publish_all(&["/mine/old", "/other/a"]);
    let editor = app.editor("eve", "/mine", "READ");
    let before = each(&admin.field("changes { nodes { number } }")["nodes"], "number");
    let fields = "number at action author { name } requestId pageId sectionId revision path previousPath subject";
    let mut stream = editor.follow(&server, &format!("changes {{ {fields} }}"));

    admin.draft("/other/b", json!({}));
    admin.code(r#"mutation { savePage(path: "/mine/undone", input: {}) { id } trashPage(page: "/none") { id } }"#);
    admin.act(r#"movePage(page: "/other/a", to: "/mine/a")"#);
    admin.publish("/mine/b", json!({}));

    let after = before.as_array().unwrap().last().unwrap();
    let listed = editor.field(&format!(r#"changes(after: "{after}") {{ nodes {{ {fields} }} }}"#));
    assert_eq!(each(&listed["nodes"], "action"), json!(["PAGE_MOVED", "PAGE_CREATED", "PAGE_PUBLISHED"]));
    assert_eq!(json!([stream.event(), stream.event(), stream.event()]), listed["nodes"]);
}

#[test]
fn a_subscriber_hears_of_another_servers_changes_in_order() {
    let app = TestApp::new();
    let (other, server) = (app.second_server(), app.serve());
    let mut streams = [(); 3].map(|()| app.admin().follow(&server, "changes(actions: [PAGE_PUBLISHED]) { path }"));
    let paths: Vec<_> = (0..45).map(|number| format!("/p{number}")).collect();
    let save =
        |path: &String| format!(r#"{}: savePage(path: "{path}", input: {{}}, publish: true) {{ id }}"#, &path[1..]);
    other.admin().ok(&format!("mutation {{ {} }}", paths.iter().map(save).collect::<String>()));
    other.admin().publish("/end", json!({}));
    for stream in &mut streams {
        assert_eq!(stream.until("/end"), paths);
    }
}

#[test]
fn a_subscription_resumes_from_a_number_a_cursor_or_the_last_event_id() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    let cursor = admin.field("changes { pageInfo { endCursor } }")["pageInfo"]["endCursor"].take();
    for path in ["/a", "/b", "/end"] {
        admin.draft(path, json!({}));
    }
    let field = format!("changes(after: {cursor}) {{ path }}");
    let mut first = admin.follow(&server, &field);
    assert_eq!(first.event(), json!({"path": "/a"}));
    assert_eq!(admin.clone().header("last-event-id", &first.last_id).follow(&server, &field).until("/end"), ["/b"]);
    let by_number = format!(r#"changes(after: "{}") {{ path }}"#, first.last_id);
    assert_eq!(admin.follow(&server, &by_number).until("/end"), ["/b"]);
}

#[test]
fn a_section_is_followed_through_moves_with_what_happens_above_it() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    admin.publish_all(&["/a/b/x", "/a/bc/x"]);
    let mut stream = admin.follow(&server, r#"changes(section: "/a/b") { action path previousPath }"#);
    admin.draft("/a/bc/y", json!({}));
    admin.draft("/a", json!({}));
    app.create_user("eve", "EDITOR", None);
    admin.act(r#"moveSection(section: "/a", to: "/z")"#);
    admin.act(r#"movePage(page: "/z/b/x", to: "/out")"#);
    admin.draft("/z/b/end", json!({}));
    assert_eq!(stream.until("/z/b/end"), ["SECTION_MOVED /z /a", "PAGE_MOVED /out /z/b/x"]);
}

#[test]
fn rights_are_those_of_each_events_moment() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    admin.publish_all(&["/a/x", "/b/x"]);
    let editor = app.editor("eve", "/a", "READ");
    let key =
        |verb: &str, section: &str| admin.act(&format!(r#"{verb}Key(user: {}, section: "{section}")"#, editor.id()));
    let (id, token) = admin.api_token(json!({"name": "CI", "section": "/", "permission": "READ"}));
    let (mut stream, by_token) = (editor.follow(&server, LOG), app.with_token(&token).follow(&server, LOG));

    admin.act(&format!("revokeApiToken(id: {id})"));
    assert_eq!(by_token.failure(), "UNAUTHENTICATED");
    key("grant", "/b");
    key("revoke", "/a");
    for path in ["/a/new", "/b/new", "/b/end"] {
        admin.draft(path, json!({}));
    }
    assert_eq!(stream.until("/b/end"), ["PAGE_CREATED /b/new"]);
    key("revoke", "/b");
    assert_eq!(stream.failure(), "FORBIDDEN");

    let expiring = admin.follow(&server, LOG);
    app.advance_seconds(901);
    app.login("admin", None).draft("/late", json!({}));
    assert_eq!(expiring.failure(), "UNAUTHENTICATED");
}

#[test]
fn a_subscription_that_cannot_start_says_why() {
    let app = TestApp::with(Builder::new(), &[("limits.subscriptions", "1")]);
    let (admin, server) = (app.admin(), app.serve());
    admin.section("/closed", json!({"access": "EDITORS"}));
    for (caller, field, code) in [
        (&app.anonymous(), LOG, "UNAUTHENTICATED"),
        (&app.member("anna", "/"), LOG, "FORBIDDEN"),
        (&app.anonymous(), r#"liveChanges(section: "/closed") { path }"#, "NOT_FOUND"),
        (&app.anonymous(), r#"liveChanges(after: "0") { path }"#, "INVALID"),
        (&admin, r#"changes(after: "nonsense") { path }"#, "INVALID"),
        (&admin, r#"changes(after: "999") { path }"#, "INVALID"),
        (&admin, "changes(actions: []) { path }", "INVALID"),
        (&admin, "changes { path } liveChanges { path }", "BAD_REQUEST"),
        (&admin, "changes @skip(if: true) { path }", "BAD_REQUEST"),
        (&admin, "__typename", "BAD_REQUEST"),
    ] {
        assert_eq!(caller.follow(&server, field).failure(), code, "{field}");
    }
    let _only = admin.follow(&server, LOG);
    assert_eq!(admin.follow(&server, LOG).failure(), "LIMIT_EXCEEDED");
    assert!(admin.ask("subscription { changes { path } }").message().contains("text/event-stream"));
}
