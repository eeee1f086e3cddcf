//! What browsers and CDNs are told.

use deckle_tests::{Caller, Receiver, Reply};
use serde_json::json;

use super::{TITLE, get, post, site, titled};

const CDN: (&str, &str) = ("cache.cdn_seconds", "600");

fn get_unless(caller: &Caller, tags: &str) -> Reply {
    get(&caller.clone().header("if-none-match", tags), TITLE)
}

fn surrogate_keys(reply: &Reply) -> Vec<String> {
    reply.header("surrogate-key").split_whitespace().map(str::to_owned).collect()
}

#[test]
fn an_etag_gets_304_for_as_long_as_the_answer_is_the_same() {
    for bytes in ["1000000", "0"] {
        let app = site(&[("cache.response_bytes", bytes)]);
        let (admin, visitor) = (app.admin(), app.anonymous());
        let first = get(&visitor, TITLE);
        let tag = first.header("etag");
        assert!(tag.starts_with("W/\""), "{tag}");

        // The page changes, and the answer does not.
        admin.publish("/a", json!({"description": "Other"}));
        let among_others = format!(r#""other", {tag}"#);
        for held in [tag, tag.trim_start_matches("W/"), among_others.as_str(), "*"] {
            let reply = get_unless(&visitor, held);
            assert_eq!((reply.status, reply.body.len()), (304, 0), "{held}");
            for name in ["etag", "cache-control", "surrogate-key"] {
                assert_eq!(reply.header(name), first.header(name), "{name}");
            }
        }
        assert_eq!(get_unless(&visitor, r#""other""#).answer().data(), titled("Old"));
        let posted = post(&visitor.clone().header("if-none-match", tag), &json!({"query": TITLE}));
        assert_eq!((posted.answer().data(), posted.header("etag")), (titled("Old"), ""));

        admin.publish("/a", json!({"title": "New"}));
        let reply = get_unless(&visitor, tag);
        assert_eq!((reply.status, reply.answer().data()), (200, titled("New")));
        assert_ne!(reply.header("etag"), tag);
    }
}

#[test]
fn an_etag_does_not_outlast_the_right_to_its_answer() {
    let app = site(&[]);
    app.admin().publish("/a", json!({"access": "EDITORS"}));
    let editor = app.editor("eve", "/", "READ");
    let first = get(&editor, TITLE);
    let tag = first.header("etag");
    assert_eq!(get_unless(&editor, tag).status, 304);
    assert_eq!(get_unless(&app.anonymous(), tag).answer().data(), json!({"page": null}));
    app.admin().act(&format!(r#"revokeKey(user: {:?}, section: "/")"#, editor.id()));
    assert_eq!(get_unless(&editor, tag).answer().data(), json!({"page": null}));
}

#[test]
fn a_visitors_answer_is_public_and_varies_with_the_token() {
    for (seconds, control) in [("0", "public, no-cache"), ("600", "public, max-age=0, s-maxage=600")] {
        let app = site(&[("cache.cdn_seconds", seconds)]);
        // Worked out, and then from the cache.
        for _ in 0..2 {
            let reply = get(&app.anonymous(), TITLE);
            assert_eq!(reply.header("cache-control"), control);
            let vary = reply.header("vary").to_lowercase();
            for name in ["accept", "accept-encoding", "accept-language", "authorization", "deckle-change"] {
                assert!(vary.split(',').any(|it| it.trim() == name), "{name} is not in {vary}");
            }
        }
    }
}

#[test]
fn nothing_authenticated_is_public_even_if_visitors_get_the_same() {
    let app = site(&[CDN]);
    let admin = app.admin();
    admin.section("/club", json!({}));
    let (_, token) = admin.api_token(json!({"name": "Build", "section": "/", "permission": "READ"}));
    app.create_user("keyless", "EDITOR", None);
    assert_eq!(get(&app.anonymous(), TITLE).answer().data(), titled("Old"));
    for caller in [admin, app.member("anna", "/club"), app.login("keyless", None), app.with_token(&token)] {
        for _ in 0..2 {
            let reply = get(&caller, TITLE);
            assert_eq!(reply.answer().data(), titled("Old"));
            let told = ["cache-control", "surrogate-key", "cache-tag"].map(|name| reply.header(name));
            assert_eq!(told, ["private, no-cache", "", ""]);
        }
    }
}

#[test]
fn what_deckle_never_keeps_nobody_else_may() {
    let app = site(&[CDN]);
    let preview = app.admin().ok(r#"mutation { it: createPreviewToken(input: {page: "/a"}) { token } }"#);
    for (caller, query, outcome) in [
        (app.with_token(preview["it"]["token"].as_str().unwrap()), TITLE, "ok"),
        (app.with_token("wrong"), TITLE, "UNAUTHENTICATED"),
        (app.admin(), "{ users { totalCount } }", "ok"),
        (app.anonymous(), "{ liveCursor }", "ok"),
        (app.anonymous(), r#"{ pages(locale: "no such") { totalCount } }"#, "INVALID"),
    ] {
        for _ in 0..2 {
            let reply = get(&caller, query);
            assert_eq!(reply.answer().outcome(), outcome, "{query}");
            let told = ["cache-control", "etag", "surrogate-key", "cache-status"].map(|name| reply.header(name));
            assert_eq!(told, ["no-store", "", "", ""], "{query}");
        }
    }
}

#[test]
fn an_answer_names_its_keys_in_both_forms() {
    let app = site(&[]);
    let id = app.admin().publish("/b", json!({}));
    let reply = get(&app.anonymous(), r#"{ page(path: "/b") { title } }"#);
    let keys = surrogate_keys(&reply);
    assert!(keys.contains(&"all".to_owned()) && keys.contains(&format!("page-{id}")), "{keys:?}");
    assert_eq!(reply.header("cache-tag"), keys.join(","));
}

#[test]
fn a_cdn_that_purges_a_webhooks_keys_drops_every_answer_that_has_changed() {
    let (app, receiver) = (site(&[("webhooks.allowed_networks", "127.0.0.1")]), Receiver::answering("200 OK"));
    let (admin, visitor) = (app.admin(), app.anonymous());
    admin.publish("/news/p", json!({"title": "Old"}));
    let create = "mutation($input: WebhookInput!) { createWebhook(input: $input) { secret } }";
    admin.send(create, json!({"input": {"name": "CDN", "url": receiver.url()}})).data();
    let queries = [
        TITLE,
        r#"{ page(path: "/news/p") { path title author { name } } }"#,
        r#"{ page(path: "/news/q") { title } }"#,
        r#"{ section(path: "/news") { title menu { title } } }"#,
        r#"{ pages(where: {section: "/news"}) { nodes { path title } } }"#,
    ];
    let rename = format!(r#"updateUser(user: {:?}, input: {{name: "Ada"}})"#, admin.id());
    for (mutation, is_noticed) in [
        (r#"savePage(path: "/news/p", input: {title: "New"})"#, false),
        (r#"publishPage(page: "/news/p")"#, true),
        (rename.as_str(), true),
        (r#"savePage(path: "/news/q", input: {}, publish: true)"#, true),
        (r#"unpublishPage(page: "/news/q")"#, true),
        (r#"saveSection(path: "/news", input: {title: "Latest"})"#, true),
    ] {
        let held = queries.map(|query| get(&visitor, query));
        admin.act(mutation);
        let delivery = receiver.hold().0.json();
        let purged: Vec<String> = serde_json::from_value(delivery["data"]["surrogateKeys"].clone()).unwrap();
        let is_purged = |reply: &Reply| surrogate_keys(reply).iter().any(|key| purged.contains(key));
        let changed: Vec<_> =
            queries.iter().zip(&held).filter(|(query, old)| get(&visitor, query).body != old.body).collect();
        assert_eq!([changed.is_empty(), purged.is_empty()], [!is_noticed; 2], "{mutation}: {purged:?}");
        for (query, old) in changed {
            assert!(is_purged(old), "{mutation} purges {purged:?}, and {query} has {:?}", surrogate_keys(old));
        }
        assert!(!is_purged(&held[0]), "{mutation} purges a page elsewhere with {purged:?}");
    }
}
