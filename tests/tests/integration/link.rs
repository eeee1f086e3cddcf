use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

fn body(source: &str) -> Value {
    json!({"contents": [{"name": "body", "format": "MARKDOWN", "source": source}]})
}

#[track_caller]
fn backlinks(caller: &Caller, path: &str, stage: &str) -> Value {
    let page = caller.field(&format!("page(path: {path:?}, stage: {stage}) {{ backlinks {{ nodes {{ path }} }} }}"));
    each(&page["backlinks"]["nodes"], "path")
}

/// Each as its page's path and its target.
#[track_caller]
fn broken(caller: &Caller, stage: &str) -> Value {
    let list = caller.field(&format!("brokenLinks(stage: {stage}) {{ nodes {{ page {{ path }} target }} }}"));
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let nodes = list["nodes"].as_array().unwrap().iter();
    nodes.map(|link| format!("{} {}", text(&link["page"]["path"]), text(&link["target"]))).collect()
}

#[test]
fn every_way_of_writing_a_link_leads_to_its_page() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/", json!({"baseUrl": "https://mill.example"}));
    admin.section("/shop", json!({"kind": "STANDALONE", "baseUrl": "https://shop.example/en"}));
    let pages = ["/", "/about", "/docs", "/docs/Über", "/docs/deep/about", "/shop", "/shop/about"];
    admin.publish_all(&pages);
    for (from, source, to) in [
        ("/docs/a", "[link /about Us]", Some("/about")),
        ("/docs/a", "[link ../ABOUT/?x=1#top]", Some("/about")),
        ("/docs/a", "[cref ./%C3%BCber]", Some("/docs/Über")),
        ("/docs/a", "[link .]", Some("/docs")),
        ("/docs/a", "[link /docs/index]", Some("/docs")),
        ("/docs/a", "[link ../../..]", Some("/")),
        ("/docs/a", "[n about]", Some("/about")),
        ("/docs/deep/a", "[n about]", Some("/docs/deep/about")),
        ("/docs/a", "[Us](deep/about)", Some("/docs/deep/about")),
        ("/docs/a", r#"<a href="/about#x">Us</a>"#, Some("/about")),
        ("/docs/a", "[Shop](https://shop.example/en)", Some("/shop")),
        ("/shop/a", "[Us](/en/about)", Some("/shop/about")),
        ("/shop/a", "[Us](//mill.example/about)", Some("/about")),
        ("/docs/a", "[x](https://other.example/about) [y](mailto:about) [z](#about) `[link /about]`", None),
    ] {
        admin.publish(from, body(source));
        let fields = pages.iter().enumerate().map(|(n, path)| format!("p{n}: page(path: {path:?}) {{ ...links }}"));
        let fragment = "fragment links on Page { path backlinks { totalCount } }";
        let data = app.anonymous().ok(&format!("{{ {} }} {fragment}", fields.collect::<String>()));
        let linked = data.as_object().unwrap().values().filter(|page| page["backlinks"]["totalCount"] != 0);
        assert_eq!(linked.map(|page| page["path"].as_str().unwrap()).collect::<Vec<_>>(), to.as_slice(), "{source}");
        assert_eq!(broken(&admin, "PUBLISHED"), json!([]), "{source}");
        admin.publish(from, body(""));
    }
}

#[test]
fn each_stage_has_the_links_of_its_revision_through_copy_revert_and_purge() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/old", "/new"]);
    let sources = |stage| json!([backlinks(&admin, "/old", stage), backlinks(&admin, "/new", stage)]);
    admin.publish("/a", body("[link /old] [link /a]"));
    admin.draft("/a", body("[link /new]"));
    admin.draft("/a", json!({"title": "Only the title"}));
    assert_eq!([sources("PUBLISHED"), sources("DRAFT")], [json!([["/a"], []]), json!([[], ["/a"]])]);

    admin.act(r#"copyPage(page: "/a", to: "/b")"#);
    admin.act(r#"publishPage(page: "/a")"#);
    admin.draft("/a", json!({"title": "Again"}));
    admin.act(r#"revertPage(page: "/a", revision: 1)"#);
    assert_eq!([sources("PUBLISHED"), sources("DRAFT")], [json!([[], ["/a"]]), json!([["/a"], ["/b"]])]);
    assert_eq!(backlinks(&admin, "/a", "DRAFT"), json!([]));

    let item = admin.act(r#"trashPage(page: "/a")"#);
    assert_eq!(sources("DRAFT"), json!([[], ["/b"]]));
    admin.act(&format!("purge(item: {item:?})"));
    assert_eq!(sources("DRAFT"), json!([[], ["/b"]]));
}

#[test]
fn links_heal_and_follow_moves_of_either_end() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/docs/a", body("[link b] [link ../top]"));
    assert_eq!(broken(&admin, "PUBLISHED"), json!(["/docs/a b", "/docs/a ../top"]));
    admin.publish_all(&["/docs/b", "/top"]);
    let both_come_from = |source: &str, targets: [&str; 2]| {
        assert_eq!(targets.map(|target| backlinks(&admin, target, "PUBLISHED")), [json!([source]), json!([source])]);
        assert_eq!(broken(&admin, "PUBLISHED"), json!([]));
    };
    both_come_from("/docs/a", ["/docs/b", "/top"]);

    admin.act(r#"moveSection(section: "/docs", to: "/archive/docs")"#);
    admin.publish_all(&["/docs/b", "/far/away/b"]);
    both_come_from("/archive/docs/a", ["/archive/docs/b", "/top"]);

    admin.act(r#"movePage(page: "/archive/docs/a", to: "/far/away/a")"#);
    admin.act(r#"movePage(page: "/top", to: "/summit")"#);
    admin.publish("/far/away/a", json!({"title": "Moved"}));
    both_come_from("/far/away/a", ["/archive/docs/b", "/summit"]);

    // An edit reads links from the page's present place first.
    admin.publish("/far/away/a", body("Edited: [link b] [link ../top]"));
    both_come_from("/far/away/a", ["/far/away/b", "/summit"]);
}

#[test]
fn broken_links_and_missing_includes_are_listed_with_their_place() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/parts", json!({"kind": "LIBRARY", "contents": [{"name": "foot", "source": "[content body]"}]}));
    admin.draft("/soon", json!({}));
    admin.publish("/a", body("[content foot] [foreach/ /][content teaser][/foreach]\n[content side]\n\n[x](/soon#y)"));
    admin.publish("/b/c", json!({"contents": [{"name": "side", "source": "[link a%00b]"}]}));
    let fields = "totalCount pageInfo { endCursor } nodes { page { path } contentName line target isInclude }";
    let first = admin.field(&format!("brokenLinks(first: 2) {{ {fields} }}"));
    assert_eq!(
        first["nodes"],
        json!([
            {"page": {"path": "/a"}, "contentName": "body", "line": 2, "target": "side", "isInclude": true},
            {"page": {"path": "/a"}, "contentName": "body", "line": 4, "target": "/soon#y", "isInclude": false},
        ])
    );
    let rest = admin.field(&format!("brokenLinks(after: {}) {{ {fields} }}", first["pageInfo"]["endCursor"]));
    assert_eq!((&rest["totalCount"], each(&rest["nodes"], "target")), (&json!(3), json!(["a%00b"])));
    assert_eq!(admin.field(r#"brokenLinks(under: "/b") { totalCount }"#), json!({"totalCount": 1}));
    assert_eq!(broken(&admin, "DRAFT"), json!(["/a side", "/b/c a%00b"]));
}

#[test]
fn links_tell_nothing_of_pages_that_the_caller_may_not_read() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/secret", json!({"access": "EDITORS"}));
    admin.publish("/secret/plan", body("[link /news/a] [link /lost]"));
    admin.draft("/unborn", body("[link /news/a]"));
    admin.publish("/open", body("[link /news/a] [link /lost]"));
    admin.publish("/news/a", body("[link /secret/plan] [link /secret/none] [link /unborn] [link /open]"));
    let editor = app.editor("eve", "/news", "PUBLISH");
    for stage in ["PUBLISHED", "DRAFT"] {
        assert_eq!(broken(&editor, stage), json!(["/news/a /secret/plan", "/news/a /secret/none", "/news/a /unborn"]));
        assert_eq!(backlinks(&editor, "/news/a", stage), json!(["/open"]));
    }
    assert_eq!(backlinks(&admin, "/news/a", "DRAFT"), json!(["/open", "/secret/plan", "/unborn"]));
    assert_eq!(
        editor.try_act(r#"trashPage(page: "/news/a")"#).diagnostics(),
        ["Links to /news/a are now broken in /open."]
    );
}

#[test]
fn taking_a_linked_page_away_warns() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/popular", "/lonely"]);
    admin.publish("/docs/a", body("[link b]"));
    admin.publish("/docs/b", body("[link a]"));
    admin.publish("/live", body("[link /docs/a]"));
    admin.draft("/live", body(""));
    admin.draft("/draft", body("[link /docs/b]"));
    ('a'..='l').for_each(|name| drop(admin.publish(&format!("/{name}"), body("[n popular]"))));
    let many = "Links to /popular are now broken in /a, /b, /c, /d, /e, /f, /g, /h, /i, /j and 2 more.";
    for (mutation, warning) in [
        (r#"trashSection(section: "/docs")"#, Some("Links to /docs are now broken in /draft, /live.")),
        (r#"unpublishPage(page: "/popular")"#, Some(many)),
        (r#"unpublishPage(page: "/popular")"#, None),
        (r#"trashPage(page: "/lonely")"#, None),
    ] {
        let answer = admin.try_act(mutation);
        assert_eq!((answer.is_ok(), answer.diagnostics()), (true, warning.into_iter().collect()), "{mutation}");
    }
}

#[test]
fn pages_are_found_by_the_tags_in_their_content() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/layout", json!({"kind": "TEMPLATE", "contents": [{"name": "layout", "source": "[nav.prev]"}]}));
    admin.publish("/plain", json!({"contents": [{"name": "body", "source": "[nav]", "expandTags": false}]}));
    admin.publish("/was", body("[nav]"));
    admin.draft("/was", body("`[nav]`"));
    admin.draft("/will", body("[nav]"));
    let using = |caller: &Caller, stage| {
        each(
            &caller.field(&format!(r#"pagesUsing(tag: "nav", stage: {stage}) {{ nodes {{ path }} }}"#))["nodes"],
            "path",
        )
    };
    assert_eq!(using(&admin, "PUBLISHED"), json!(["/layout", "/was"]));
    assert_eq!(using(&admin, "DRAFT"), json!(["/layout", "/will"]));
    assert_eq!(using(&app.anonymous(), "DRAFT"), json!([]));
    assert_eq!(admin.ask(r#"{ pagesUsing(tag: "\u0000") { totalCount } }"#).invalid_fields(), ["tag"]);
}

#[test]
fn many_links_take_as_many_statements_as_one_and_too_many_give_a_warning() {
    let app = TestApp::new();
    let admin = app.admin();
    let links = |count| body(&(0..count).map(|n| format!("[link /none{n}]\n")).collect::<String>());
    let [one, many] = [1, 400].map(|count| {
        let save = app.statements(|| admin.publish(&format!("/page{count}"), links(count)));
        (save.len(), app.statements(|| broken(&admin, "PUBLISHED")).len())
    });
    assert_eq!(one, many);
    let warning = "Only the first 10000 links and tags in /huge are recorded.";
    assert_eq!(admin.try_save("/huge", links(10_001), true).diagnostics(), [warning]);
    assert_eq!(admin.field(r#"brokenLinks(under: "/huge") { totalCount }"#), json!({"totalCount": 10_000}));
}
