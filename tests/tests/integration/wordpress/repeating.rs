//! Importing a later export of the same site.

use deckle_tests::TestApp;
use deckle_transfer::wordpress::Options;
use serde_json::{Value, json};

use super::{import, import_with, into, item};

#[test]
fn an_item_finds_its_page_after_a_move_or_under_another_slug() {
    let app = TestApp::new();
    import(&app, &[item("post", 1, "a", &[]), item("post", 2, "b", &[])]);
    app.admin().act(r#"movePage(page: "/posts/a", to: "/moved")"#);
    let summary = import(
        &app,
        &[item("post", 1, "a", &[("title", "New")]), item("post", 2, "c", &[]), item("post", 3, "b", &[])],
    );
    assert_eq!((summary.created, summary.updated), (1, 2));
    let anyone = app.anonymous();
    assert_eq!(anyone.paths(""), ["/moved", "/posts/b", "/posts/b-2"]);
    assert_eq!(
        (anyone.page("/moved", "title"), anyone.leads_to("/posts/c")),
        (json!({"title": "New"}), json!("/posts/b"))
    );
}

#[test]
fn another_section_gets_pages_of_its_own() {
    let app = TestApp::new();
    for path in ["/trial", "/"] {
        import_with(&app, &[item("post", 1, "a", &[])], &into(path));
    }
    assert_eq!(app.anonymous().paths(""), ["/posts/a", "/trial/posts/a"]);
}

#[test]
fn as_drafts_nothing_is_published_or_scheduled() {
    let app = TestApp::new();
    import(&app, &[item("post", 1, "a", &[])]);
    let items = [
        item("post", 1, "a", &[("title", "New"), ("wp:post_date_gmt", "2021-01-01 00:00:00")]),
        item("post", 2, "b", &[("wp:status", "future"), ("wp:post_date_gmt", "2030-01-01 00:01:00")]),
    ];
    let seen = || app.anonymous().field("pages { nodes { title publishedAt } }");
    let before = seen();
    assert_eq!(import_with(&app, &items, &Options { draft: true, ..into("/") }).drafts, 2);
    assert_eq!(app.admin().newest("/posts/a", "title"), json!({"title": "New"}));
    app.pass_seconds(120);
    assert_eq!(seen(), before);
}

#[test]
fn a_schedule_follows_its_item() {
    let app = TestApp::new();
    let later = |id, slug, title, status| {
        item("post", id, slug, &[("title", title), ("wp:status", status), ("wp:post_date_gmt", "2030-01-01 00:01:00")])
    };
    import(&app, &[later(1, "a", "First", "future"), later(2, "b", "B", "future")]);
    import(&app, &[later(1, "a", "Second", "future"), later(2, "b", "B", "draft")]);
    assert_eq!(app.admin().field("schedules(state: PENDING) { totalCount }"), json!({"totalCount": 1}));
    app.pass_seconds(60);
    assert_eq!(app.anonymous().field("pages { nodes { title } }")["nodes"], json!([{"title": "Second"}]));
}

#[test]
fn an_import_opens_only_what_an_import_has_closed() {
    let app = TestApp::new();
    import(&app, &[item("post", 1, "a", &[("wp:status", "private")]), item("post", 2, "b", &[])]);
    app.admin().publish("/posts/b", json!({"access": "EDITORS"}));
    import(&app, &[item("post", 1, "a", &[]), item("post", 2, "b", &[])]);
    assert_eq!(["/posts/a", "/posts/b"].map(|path| app.anonymous().leads_to(path)), [json!("/posts/a"), Value::Null]);
}
