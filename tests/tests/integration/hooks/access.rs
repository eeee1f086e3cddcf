//! Handlers that grant and deny.

use deckle_tests::{TestApp, each};
use serde_json::json;

use super::{Language, leaves, ordering};

const BY_TAG: &str = r#"
on("page_authorize", |request, event| {
    if "shut" in event.page.tags { false } else if "gift" in event.page.tags { true }
    else if "broken" in event.page.tags { throw "broken" }
});"#;

/// Of these, anyone is to read /s/a, /s/c and /s/e.
fn site() -> TestApp {
    let app = TestApp::scripted("", &[("rules", format!("per_section();{BY_TAG}"))]);
    let admin = app.admin();
    admin.section("/s", json!({}));
    admin.publish("/s/a", json!({}));
    admin.publish("/s/b", json!({"tags": ["shut"], "locale": "de", "translationOf": "/s/a"}));
    admin.publish("/s/c", json!({"tags": ["gift"], "access": "EDITORS", "locale": "es", "translationOf": "/s/a"}));
    admin.publish("/s/d", json!({"tags": ["broken"]}));
    admin.publish("/s/e", json!({}));
    admin.publish("/s/f", json!({"access": "EDITORS"}));
    admin.draft("/s/g", json!({"tags": ["gift"]}));
    admin.act(r#"addRedirect(from: "/s/old", page: "/s/b")"#);
    admin.section("/s", json!({"plugins": ["rules"]}));
    app
}

#[test]
fn page_authorize_governs_every_way_to_read_a_page() {
    let app = site();
    for (field, expected) in [
        (r#"page(path: "/s/b") { path }"#, "null"),
        (r#"page(path: "/s/old") { path }"#, "null"),
        (r#"page(path: "/s/c") { path }"#, "/s/c"),
        (r#"page(path: "/s/d") { path }"#, "null"),
        (r#"page(path: "/s/f") { path }"#, "null"),
        (r#"page(path: "/s/g") { path }"#, "null"),
        (r#"page(path: "/s/g", stage: DRAFT) { path }"#, "null"),
        (r#"page(path: "/s/a", locale: "de") { path }"#, "/s/a"),
        (r#"page(path: "/s/a", locale: "es") { path }"#, "/s/c"),
        (r#"page(path: "/s/a") { translations { path } }"#, "/s/c"),
        ("pages(orderBy: PATH) { nodes { path } }", "/s/a /s/c /s/e"),
        ("pages(first: 1) { totalCount }", "3"),
        (r#"pages(where: {tag: "shut"}) { totalCount }"#, "0"),
        (r#"section(path: "/s") { pages(first: 1) { totalCount } }"#, "3"),
        (r#"section(path: "/s") { menu { path } }"#, "/s/a /s/c /s/e"),
        (r#"section(path: "/s") { siteMap { path } }"#, "/s/a /s/c /s/e"),
        (r#"render(source: "[link /s/b B] [link /s/c C]") { html }"#, r#"B <a href="/s/c">C</a>"#),
    ] {
        assert_eq!(leaves(&app.anonymous().field(field)), expected, "{field}");
    }

    let part = |after: &serde_json::Value| {
        let selection = "nodes { path } pageInfo { hasNextPage endCursor }";
        app.anonymous().field(&format!("pages(orderBy: PATH, first: 2, after: {after}) {{ {selection} }}"))
    };
    let first = part(&json!(null));
    let second = part(&first["pageInfo"]["endCursor"]);
    let shown = [first, second].map(|part| json!([each(&part["nodes"], "path"), part["pageInfo"]["hasNextPage"]]));
    assert_eq!(shown, [json!([["/s/a", "/s/c"], true]), json!([["/s/e"], false])]);
}

#[test]
fn a_denied_page_cannot_be_changed_and_a_granted_one_needs_a_key() {
    let app = site();
    let (eve, anna) = (app.editor("eve", "/s", "PUBLISH"), app.member("anna", "/s"));
    let before = app.admin().field("changes { totalCount }");
    for (caller, mutation, code) in [
        (&eve, r#"savePage(path: "/s/b", input: {tags: []})"#, "FORBIDDEN"),
        (&eve, r#"unpublishPage(page: "/s/b")"#, "NOT_FOUND"),
        (&eve, r#"movePage(page: "/s/b", to: "/s/x")"#, "NOT_FOUND"),
        (&eve, r#"copyPage(page: "/s/b", to: "/s/x")"#, "NOT_FOUND"),
        (&eve, r#"revertPage(page: "/s/b", revision: 1)"#, "NOT_FOUND"),
        (&eve, r#"trashPage(page: "/s/d")"#, "NOT_FOUND"),
        (&anna, r#"unpublishPage(page: "/s/c")"#, "FORBIDDEN"),
    ] {
        assert_eq!(caller.try_act(mutation).outcome(), code, "{mutation}");
    }
    assert_eq!(app.admin().field("changes { totalCount }"), before);
    assert_eq!(eve.try_act(r#"trashPage(page: "/s/e")"#).outcome(), "ok");
}

#[test]
fn access_handlers_grant_what_the_built_in_rules_deny() {
    let app = Language::Script.app("");
    app.admin().section("/club", json!({"access": "MEMBERS"}));
    app.admin().publish("/club/news", json!({}));
    let (nobody, eve) = (app.anonymous(), app.editor("eve", "/club", "READ"));
    for (hook, caller, request) in [
        ("authenticate", &nobody, r#"mutation { it: login(login: "eve", password: "wrong") { token } }"#),
        ("is_member", &nobody, r#"{ it: page(path: "/club/news") { id } }"#),
        ("approve", &eve, r#"mutation { it: savePage(path: "/club/news", input: {title: "New"}) { id } }"#),
    ] {
        let gets = |order| ordering(caller, hook, [order, "pass"]).ask(request).0["data"]["it"].is_object();
        assert_eq!(["pass", "fail", "true"].map(gets), [false, false, true], "{hook}");
    }
}
