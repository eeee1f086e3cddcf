//! Automatic persisted queries.

use deckle_tests::{Caller, Reply};
use serde_json::json;

use super::{TITLE, TITLE_HASH, by_hash, get_with, is_hit, site, titled};

const NOT_FOUND: &str = "PersistedQueryNotFound";

fn get_by(caller: &Caller, hash: &str) -> Reply {
    get_with(caller, &[("extensions", by_hash(hash).to_string().as_str())])
}

#[test]
fn a_hash_stands_for_a_query_once_it_has_been_sent_with_it() {
    let app = site(&[]);
    let visitor = app.anonymous();
    let unknown = get_by(&visitor, TITLE_HASH);
    assert_eq!((unknown.answer().message(), unknown.header("cache-control")), (NOT_FOUND, "no-store"));
    assert_eq!(visitor.post(&json!({"query": TITLE, "extensions": by_hash(TITLE_HASH)})).data(), titled("Old"));

    let known = get_by(&visitor, TITLE_HASH);
    assert_eq!((known.answer().data(), is_hit(&known)), (titled("Old"), true));
    app.admin().publish("/a", json!({"title": "New"}));
    assert_eq!(get_by(&visitor, &TITLE_HASH.to_uppercase()).answer().data(), titled("New"));
    assert_eq!(visitor.post(&json!({"extensions": by_hash(TITLE_HASH)})).data(), titled("New"));
}

#[test]
fn a_query_is_not_kept_under_the_hash_of_another() {
    let app = site(&[]);
    let visitor = app.anonymous();
    let answer = visitor.post(&json!({"query": "{ __typename }", "extensions": by_hash(TITLE_HASH)}));
    assert_eq!(answer.code(), "BAD_REQUEST");
    assert_eq!(answer.message(), "`sha256Hash` is not the hash of the query.");
    assert_eq!(get_by(&visitor, TITLE_HASH).answer().message(), NOT_FOUND);
}

#[test]
fn an_invalid_query_is_not_kept() {
    let app = site(&[]);
    let hash = "919c0b7aa452b0b2fb42688461501bb8b0c3ef3b9d05ce7b9afd4f28bbe96ceb";
    let answer = app.anonymous().post(&json!({"query": "{ nothing }", "extensions": by_hash(hash)}));
    assert!(answer.message().contains("nothing"), "{}", answer.0);
    assert_eq!(get_by(&app.anonymous(), hash).answer().message(), NOT_FOUND);
}

#[test]
fn a_malformed_extension_is_refused() {
    let app = site(&[]);
    for named in [
        json!({"version": 2, "sha256Hash": TITLE_HASH}),
        json!({"sha256Hash": TITLE_HASH}),
        json!({"version": 1, "sha256Hash": 1}),
        json!({"version": 1}),
        json!(TITLE_HASH),
    ] {
        let answer = app.anonymous().post(&json!({"query": TITLE, "extensions": {"persistedQuery": named}}));
        assert_eq!(answer.code(), "BAD_REQUEST", "{named}");
    }
}

#[test]
fn a_persisted_mutation_still_needs_post_and_the_right() {
    let app = site(&[]);
    let (admin, visitor) = (app.admin(), app.anonymous());
    let query = r#"mutation { savePage(path: "/a", input: {title: "New"}, publish: true) { title } }"#;
    let hash = "5b11b992323bfe2740fb0ca71dc1de66cca7d74802f2cb309ebae2a14ab66b65";
    admin.post(&json!({"query": query, "extensions": by_hash(hash)})).data();
    admin.publish("/a", json!({"title": "Old"}));

    let request = json!({"extensions": by_hash(hash)});
    assert_eq!(get_by(&admin, hash).status, 405);
    assert_eq!(visitor.post(&request).code(), "UNAUTHENTICATED");
    assert_eq!(visitor.ok(TITLE), titled("Old"));
    admin.post(&request).data();
    assert_eq!(visitor.ok(TITLE), titled("New"));
}
