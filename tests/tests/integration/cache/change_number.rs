//! The number in a write's answer, and requests that present one.

use deckle::Builder;
use deckle_tests::{Caller, Reply, TestApp};
use serde_json::{Value, json};

use super::{TITLE, get, kept, post, site, titled};

fn retitle(admin: &Caller, title: &str) -> Reply {
    let query = r#"mutation($title: String) { savePage(path: "/a", input: {title: $title}, publish: true) { id } }"#;
    post(admin, &json!({"query": query, "variables": {"title": title}}))
}

fn last_change(app: &TestApp) -> i64 {
    app.admin().field("changes { totalCount }")["totalCount"].as_i64().unwrap()
}

#[test]
fn a_writes_answer_has_the_number_of_its_last_change() {
    let app = site(&[]);
    // The second changes nothing, and tells the number that it has seen.
    for title in ["New", "New", "Newer"] {
        let reply = retitle(&app.admin(), title);
        let last = last_change(&app);
        assert_eq!(reply.answer().0["extensions"]["change"], last);
        assert_eq!(reply.header("deckle-change"), last.to_string());
    }
}

#[test]
fn a_batch_has_the_highest_in_its_header() {
    let app = site(&[]);
    let save = |path: &str| json!({"query": format!("mutation {{ savePage(path: {path:?}, input: {{}}) {{ id }} }}")});
    let reply = post(&app.admin(), &json!([save("/b"), save("/c"), {"query": TITLE}]));
    assert_eq!(reply.header("deckle-change"), last_change(&app).to_string());
}

#[test]
fn what_has_written_nothing_has_none() {
    let app = site(&[]);
    let unpublish = r#"mutation { unpublishPage(page: "/a") { id } }"#;
    for (request, outcome) in [
        (json!({"query": TITLE}), "ok"),
        (json!({"query": unpublish, "extensions": {"dryRun": true}}), "ok"),
        (json!({"query": unpublish.replace("/a", "/none")}), "NOT_FOUND"),
    ] {
        let reply = post(&app.admin(), &request);
        assert_eq!(reply.answer().outcome(), outcome);
        assert_eq!((&reply.answer().0["extensions"]["change"], reply.header("deckle-change")), (&Value::Null, ""));
    }
}

#[test]
fn a_request_that_presents_it_is_not_answered_from_before_it() {
    let app = site(&[]);
    // It does not serve HTTP, so nothing but a request makes it look at the log.
    let other = TestApp::on(app.database.clone(), Builder::new(), &[("cache.lag_milliseconds", "1000")]);
    assert_eq!(other.anonymous().ok(TITLE), titled("Old"));
    for title in ["One", "Two", "Three"] {
        let reply = retitle(&app.admin(), title);
        assert_eq!(other.anonymous().header("deckle-change", reply.header("deckle-change")).ok(TITLE), titled(title));
    }
}

#[test]
fn a_number_that_the_site_has_not_reached_is_refused_even_if_the_answer_is_kept() {
    let app = site(&[]);
    let last = last_change(&app);
    kept(&app.anonymous(), TITLE);
    let mutation = r#"mutation { unpublishPage(page: "/a") { id } }"#;
    for (change, outcome) in [
        (json!(0), "ok"),
        (json!(last), "ok"),
        (json!(last + 1), "BAD_REQUEST"),
        (json!(-1), "BAD_REQUEST"),
        (json!(1.5), "BAD_REQUEST"),
        (json!("soon"), "BAD_REQUEST"),
    ] {
        for caller in [app.anonymous(), app.admin()] {
            let in_request = caller.post(&json!({"query": TITLE, "extensions": {"change": change}}));
            let in_header = get(&caller.header("deckle-change", &change.to_string()), TITLE).answer();
            assert_eq!([in_request.outcome(), in_header.outcome()], [outcome; 2], "{change}");
        }
    }
    assert_eq!(app.admin().header("deckle-change", &(last + 1).to_string()).code(mutation), "BAD_REQUEST");
    assert_eq!(last_change(&app), last);
}
