//! The cache of answers, and what clients and CDNs are told for their own.

mod allow_list;
mod answers;
mod change_number;
mod group_commit;
mod headers;
mod persisted;
mod races;
mod seeded;

use deckle::Builder;
use deckle_tests::{Caller, Reply, TestApp};
use serde_json::{Value, json};

/// With no lag, as in the other tests, visitors would not take their short way past the database.
const SOME_LAG: (&str, &str) = ("cache.lag_milliseconds", "50");

const TITLE: &str = r#"{ page(path: "/a") { title } }"#;
const TITLE_HASH: &str = "af171833bf925ff0a724b5f39bf563f585662df2eb86d188acdcb641ce7f314b";

fn site(settings: &[(&str, &str)]) -> TestApp {
    site_with(Builder::new(), settings)
}

/// Its one page is `/a`, with the title "Old".
fn site_with(builder: Builder, settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(builder, &[&[SOME_LAG][..], settings].concat());
    app.admin().publish("/a", json!({"title": "Old"}));
    app
}

/// The data that `TITLE` gives.
fn titled(title: &str) -> Value {
    json!({"page": {"title": title}})
}

fn get(caller: &Caller, query: &str) -> Reply {
    get_with(caller, &[("query", query)])
}

fn get_with(caller: &Caller, parameters: &[(&str, &str)]) -> Reply {
    let encoded = |text: &str| text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>();
    let pairs: Vec<_> = parameters.iter().map(|(name, value)| format!("{name}={}", encoded(value))).collect();
    caller.http("GET", &format!("/graphql?{}", pairs.join("&")), &[])
}

fn post(caller: &Caller, request: &Value) -> Reply {
    caller.clone().header("content-type", "application/json").http("POST", "/graphql", request.to_string().as_bytes())
}

/// A request's `extensions`, to name a persisted query.
fn by_hash(hash: &str) -> Value {
    json!({"persistedQuery": {"version": 1, "sha256Hash": hash}})
}

fn is_hit(reply: &Reply) -> bool {
    reply.header("cache-status") == "Deckle; hit"
}

/// The data of a query, which this leaves in the cache.
#[track_caller]
fn kept(caller: &Caller, query: &str) -> Value {
    let (first, again) = (get(caller, query), get(caller, query));
    assert!(is_hit(&again), "not kept: {query} gave {}", first.answer().0);
    assert_eq!(first.answer(), again.answer());
    again.answer().data()
}
