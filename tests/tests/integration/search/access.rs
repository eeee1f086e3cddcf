//! Search shows nothing of what its caller may not read.

use std::future::ready;

use deckle::{Builder, Plugin, hooks::PageAuthorize};
use deckle_tests::{Caller, TestApp};
use serde_json::{Value, json};

use super::{body, found, search, suggested};

/// All that search says on a few queries, scores included.
fn everything(caller: &Caller) -> Value {
    let fields = "totalCount nodes { url score snippet } types { count } sections { count } corrections { word }";
    let queries =
        ["paper", "paper zebra", "zebar", "ze*", "\"paper zebra\"", "papers", "die paper", "generalites", "pap", "z"];
    queries.map(|query| json!([search(caller, query, "", fields), suggested(caller, query, "")])).into()
}

#[test]
fn pages_that_cannot_be_read_change_nothing_in_any_answer() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/open/a", body("paper mill, die cutting"));
    admin.publish("/open/b", body("paper and more paper"));
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.section("/elsewhere", json!({}));
    let outsiders = [app.anonymous(), app.member("anna", "/elsewhere"), app.editor("eve", "/elsewhere", "PUBLISH")];
    let before = everything(&outsiders[0]);
    assert_eq!(before[0][0]["totalCount"], 2);

    let secret = || json!({"title": "Zebra", "locale": "de", "contents": [{"name": "body", "source": "paper zebra papers papyrus"}]});
    let with = |field: &str, value: &str| {
        let mut input = secret();
        input[field] = json!(value);
        input
    };
    admin.draft("/open/draft", secret());
    admin.draft("/open/a", body("paper zebra"));
    admin.publish("/club/a", secret());
    admin.publish("/open/staff", with("access", "EDITORS"));
    admin.publish("/open/members", with("access", "MEMBERS"));
    admin.publish("/open/template", with("kind", "TEMPLATE"));
    admin.publish("/open/gone", secret());
    admin.act(r#"trashPage(page: "/open/gone")"#);
    admin.publish("/open/withdrawn", secret());
    admin.act(r#"unpublishPage(page: "/open/withdrawn")"#);
    for outsider in &outsiders {
        assert_eq!(everything(outsider), before);
    }
    assert_eq!(found(&app.member("anna", "/club"), "zebra", ""), "/club/a");
    assert_eq!(found(&admin, "zebra", ""), "/club/a /open/members /open/staff");
}

#[test]
fn editors_search_the_newest_revisions_within_their_keys() {
    let app = TestApp::new();
    for section in ["/mine", "/theirs"] {
        app.admin().publish(&format!("{section}/live"), body("paper"));
        app.admin().publish(&format!("{section}/revised"), body("paper old"));
        app.admin().draft(&format!("{section}/revised"), body("paper new"));
        app.admin().draft(&format!("{section}/unborn"), body("paper new"));
    }
    let editor = app.editor("eve", "/mine", "READ");
    assert_eq!(found(&editor, "paper", "stage: DRAFT"), "/mine/live /mine/revised /mine/unborn");
    assert_eq!(found(&editor, "\"paper old\"", "stage: DRAFT"), "");
    assert_eq!(found(&editor, "\"paper old\"", ""), "/mine/revised /theirs/revised");
    assert_eq!(found(&editor, "new", ""), "");
    assert_eq!(found(&app.anonymous(), "paper", "stage: DRAFT"), "");
    assert_eq!(
        search(&editor, "\"paper new\"", "stage: DRAFT, first: 1", "nodes { snippet page { revision } }"),
        json!({"nodes": [{"snippet": "<mark>paper</mark> <mark>new</mark>", "page": {"revision": 2}}]})
    );
    assert_eq!(suggested(&editor, "ne", "stage: DRAFT"), json!(["new 2"]));
}

#[test]
fn every_change_shows_in_the_next_search_on_every_server() {
    let app = TestApp::new();
    let other = app.second_server();
    let admin = app.admin();
    let expect = |paths: &str| {
        for server in [&app, &other] {
            let count = paths.split_whitespace().count();
            assert_eq!(found(&server.anonymous(), "paper", ""), paths);
            assert_eq!(search(&server.anonymous(), "paper", "", "totalCount")["totalCount"], count);
        }
    };
    expect("");
    admin.publish("/a/b/x", body("paper"));
    admin.section("/closed", json!({"access": "EDITORS"}));
    expect("/a/b/x");
    let steps = [
        (r#"moveSection(section: "/a", to: "/closed/a")"#, ""),
        (r#"movePage(page: "/closed/a/b/x", to: "/c/x")"#, "/c/x"),
        (r#"saveSection(path: "/c", input: {access: MEMBERS})"#, ""),
        (r#"saveSection(path: "/c", input: {access: PUBLIC})"#, "/c/x"),
        (r#"savePage(path: "/c/x", input: {access: EDITORS})"#, ""),
        (r#"savePage(path: "/c/x", input: {access: null})"#, "/c/x"),
        (r#"savePage(path: "/c/x", input: {searchable: false})"#, ""),
        (r#"savePage(path: "/c/x", input: {searchable: null})"#, "/c/x"),
        (r#"unpublishPage(page: "/c/x")"#, ""),
        (r#"publishPage(page: "/c/x")"#, "/c/x"),
        (r#"copyPage(page: "/c/x", to: "/c/y")"#, "/c/x"),
        (r#"publishPage(page: "/c/y")"#, "/c/x /c/y"),
        (r#"savePage(path: "/c/y", input: {kind: LIBRARY})"#, "/c/x"),
    ];
    for (mutation, paths) in steps {
        admin.act(mutation);
        expect(paths);
    }
    for mutation in [r#"trashPage(page: "/c/x")"#, r#"trashSection(section: "/c")"#] {
        let item = admin.act(mutation);
        expect("");
        admin.act(&format!("restore(item: {item})"));
        expect("/c/x");
    }
    let failing = r#"mutation {
        a: savePage(path: "/new", input: {title: "paper"}, publish: true) { id }
        b: savePage(path: "no slash", input: {}) { id }
    }"#;
    assert_eq!(admin.code(failing), "INVALID");
    expect("/c/x");
    admin.act(&format!("purge(item: {})", admin.act(r#"trashSection(section: "/c")"#)));
    expect("");
    assert_eq!(app.database.texts("SELECT terms FROM search_terms"), [""; 0]);
}

#[test]
fn page_authorize_rules_before_ranking_and_counting() {
    let by_tag =
        Plugin::new("tags").on(|_, event: PageAuthorize| ready(Ok(event.page.tags.first().map(|tag| tag == "open"))));
    let app = TestApp::with(Builder::new().plugin(by_tag), &[]);
    let plain = TestApp::new();
    for (site, access) in [(&app, "EDITORS"), (&plain, "PUBLIC")] {
        site.admin().publish("/a", body("paper mill"));
        site.admin().publish("/b", json!({"title": "Paper", "tags": ["open"], "access": access}));
    }
    app.admin().publish("/c", json!({"title": "Paper zebra", "tags": ["shut"]}));
    app.admin().draft("/d", json!({"title": "Paper zebra", "tags": ["open"]}));
    assert_eq!(found(&app.anonymous(), "paper", ""), "/a /b");
    assert_eq!(everything(&app.anonymous()), everything(&plain.anonymous()));
}
