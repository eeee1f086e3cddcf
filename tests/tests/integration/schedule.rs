//! Publishing and unpublishing at a time. The clock starts at 2030-01-01T00:00:00Z.

use deckle::Builder;
use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

const IN_A_MINUTE: &str = r#"at: "2030-01-01T00:01:00Z""#;

fn all(caller: &Caller, fields: &str) -> Value {
    caller.field(&format!("schedules(state: null) {{ nodes {{ {fields} }} }}"))["nodes"].take()
}

fn publications(caller: &Caller) -> usize {
    let actions = each(&caller.field("changes(first: 100) { nodes { action } }")["nodes"], "action");
    actions.as_array().unwrap().iter().filter(|action| *action == "PAGE_PUBLISHED").count()
}

#[test]
fn a_schedule_publishes_the_revision_that_it_was_made_for_at_its_time() {
    let app = TestApp::new();
    let (admin, visitor) = (app.admin(), app.anonymous());
    admin.publish("/target", json!({}));
    admin.draft("/a", json!({"title": "Approved", "contents": [{"name": "body", "source": "walrus [link /target]"}]}));
    admin.act(&format!(r#"publishPage(page: "/a", {IN_A_MINUTE})"#));
    admin.draft("/a", json!({"title": "Later", "contents": [{"name": "body", "source": "narwhal"}]}));
    assert_eq!(
        all(&admin, "action at revision state page { title } author { name }"),
        json!([{"action": "PUBLISH", "at": "2030-01-01T00:01:00Z", "revision": 1, "state": "PENDING",
            "page": {"title": "Later"}, "author": {"name": "Admin"}}])
    );
    app.pass_seconds(59);
    assert_eq!(visitor.page("/a", "title"), Value::Null);
    app.pass_seconds(1);
    assert_eq!(
        visitor.page("/a", "title revision publishedAt"),
        json!({"title": "Approved", "revision": 1, "publishedAt": "2030-01-01T00:01:00Z"})
    );
    assert_eq!(admin.newest("/a", "title"), json!({"title": "Later"}));
    assert_eq!(visitor.paths("orderBy: TITLE_ASC"), ["/a", "/target"]);
    assert_eq!(visitor.page("/target", "backlinks { totalCount }"), json!({"backlinks": {"totalCount": 1}}));
    let hits = |word: &str| visitor.field(&format!(r#"search(query: "{word}") {{ totalCount }}"#))["totalCount"].take();
    assert_eq!([hits("walrus"), hits("narwhal")], [1, 0]);
    assert_eq!(all(&admin, "state settledAt"), json!([{"state": "DONE", "settledAt": "2030-01-01T00:01:00Z"}]));
}

#[test]
fn a_time_that_has_passed_means_now_and_a_second_time_replaces_the_first() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.draft("/a", json!({}));
    admin.act(r#"publishPage(page: "/a", at: "2029-01-01T00:00:00Z")"#);
    assert_eq!(app.anonymous().leads_to("/a"), "/a");
    admin.act(&format!(r#"unpublishPage(page: "/a", {IN_A_MINUTE})"#));
    admin.act(r#"unpublishPage(page: "/a", at: "2030-01-01T01:02:00+01:00")"#);
    assert_eq!(all(&admin, "action at"), json!([{"action": "UNPUBLISH", "at": "2030-01-01T00:02:00Z"}]));

    // Correcting the page does not keep it up.
    admin.publish("/a", json!({"title": "Corrected"}));
    app.pass_seconds(60);
    assert_eq!(app.anonymous().leads_to("/a"), "/a");
    app.pass_seconds(60);
    assert_eq!(app.anonymous().leads_to("/a"), Value::Null);
}

#[test]
fn a_cancelled_schedule_does_nothing_and_a_finished_one_cannot_be_cancelled() {
    let app = TestApp::new();
    let admin = app.admin();
    for path in ["/a", "/b"] {
        admin.draft(path, json!({}));
        admin.act(&format!(r#"publishPage(page: "{path}", {IN_A_MINUTE})"#));
    }
    let ids = each(&all(&admin, "id"), "id");
    assert_eq!(admin.field(r#"schedules(page: "/b") { nodes { id } }"#), json!({"nodes": [{"id": ids[1]}]}));
    admin.act(&format!("cancelSchedule(id: {})", ids[0]));
    app.pass_seconds(60);
    assert_eq!(app.anonymous().paths(""), ["/b"]);
    assert_eq!(admin.try_act(&format!("cancelSchedule(id: {})", ids[1])).code(), "CONFLICT");
    assert_eq!(each(&all(&admin, "state"), "state"), json!(["CANCELLED", "DONE"]));
    assert_eq!(admin.field("schedules { totalCount }"), json!({"totalCount": 0}));
}

#[test]
fn what_fell_due_while_all_were_down_happens_in_order_and_once_with_two_servers() {
    let app = TestApp::new();
    let admin = app.admin();
    for number in 0..10 {
        admin.draft(&format!("/p{number}"), json!({}));
        admin.act(&format!(r#"publishPage(page: "/p{number}", at: "2030-01-01T00:00:2{number}Z")"#));
    }
    admin.act(r#"unpublishPage(page: "/p0", at: "2030-01-01T00:00:30Z")"#);
    admin.act(r#"unpublishPage(page: "/p1", at: "2030-01-01T00:00:10Z")"#);
    let servers = [app.second_server(), app.second_server()];
    std::thread::scope(|scope| {
        for server in &servers {
            scope.spawn(|| server.pass_seconds(60));
        }
    });
    assert_eq!(publications(&admin), 10);
    assert_eq!(app.anonymous().paths(""), (1..10).map(|number| format!("/p{number}")).collect::<Vec<_>>());
}

#[test]
fn a_schedule_that_cannot_be_carried_out_says_why_and_holds_up_no_other() {
    let app = TestApp::new();
    let admin = app.admin();
    for path in ["/overtaken", "/trashed", "/fine"] {
        admin.draft(path, json!({}));
        admin.act(&format!(r#"publishPage(page: "{path}", {IN_A_MINUTE})"#));
    }
    admin.publish("/overtaken", json!({"title": "Newer"}));
    admin.act(r#"trashPage(page: "/trashed")"#);
    app.pass_seconds(60);
    assert_eq!(
        all(&admin, "state reason"),
        json!([
            {"state": "FAILED", "reason": "/overtaken has revision 2 live, which is newer than 1."},
            {"state": "FAILED", "reason": "/trashed is in the trash."},
            {"state": "DONE", "reason": null},
        ])
    );
    assert_eq!(app.anonymous().page("/overtaken", "title"), json!({"title": "Newer"}));
}

#[test]
fn a_failing_handler_is_tried_again_but_not_for_ever() {
    use deckle::{Plugin, hooks::PrePublish};
    let broken = Plugin::new("broken").on(async |_, _: PrePublish| Err(deckle::Error::internal("a secret cause")));
    let app = TestApp::with(Builder::new().plugin(broken), &[]);
    let admin = app.admin();
    admin.draft("/a", json!({}));
    admin.act(&format!(r#"publishPage(page: "/a", {IN_A_MINUTE})"#));
    for seconds in [60, 4, 16, 64] {
        app.pass_seconds(seconds);
        assert_eq!(all(&admin, "state"), json!([{"state": "PENDING"}]));
    }
    app.pass_seconds(256);
    let failed = &all(&admin, "state reason")[0];
    assert_eq!(failed["state"], "FAILED");
    assert!(failed["reason"].as_str().unwrap().starts_with("Internal error. The log has more"), "{failed}");
}
