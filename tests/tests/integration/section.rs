use deckle_tests::{TestApp, each, race};
use serde_json::{Value, json};

#[test]
fn missing_parents_are_created_and_settings_are_inherited() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/Docs/guide/v1", json!({"title": "Version 1", "access": "PUBLIC"}));
    admin.section("/docs", json!({"access": "MEMBERS", "locale": "pt_br"}));
    assert_eq!(
        admin.section_at(
            "/docs/guide/v1",
            "name path url title kind access ownAccess locale parent { title } ancestors { path }"
        ),
        json!({
            "name": "v1", "path": "/Docs/guide/v1", "url": "/Docs/guide/v1", "title": "Version 1", "kind": "NATIVE",
            "access": "MEMBERS", "ownAccess": "PUBLIC", "locale": "pt-BR", "parent": {"title": "guide"},
            "ancestors": [{"path": "/"}, {"path": "/Docs"}, {"path": "/Docs/guide"}],
        })
    );
    assert_eq!(
        admin.section_at("/", "name url locale parent { id }"),
        json!({"name": "", "url": "/", "locale": "en", "parent": null})
    );
}

#[test]
fn a_field_left_out_keeps_its_value_and_null_clears_it() {
    let app = TestApp::new();
    let (admin, fields) = (app.admin(), "title description kind baseUrl access locale");
    let full = json!({"title": "T", "description": "D", "kind": "STANDALONE", "baseUrl": "https://a.test", "access": "EDITORS", "locale": "de"});
    admin.section("/a", full.clone());
    admin.section("/a", json!({}));
    assert_eq!(admin.section_at("/a", fields), full);
    admin.section("/a", json!({"title": null, "description": null, "kind": null, "access": null, "locale": null}));
    assert_eq!(
        admin.section_at("/a", fields),
        json!({"title": "a", "description": null, "kind": "NATIVE", "baseUrl": null, "access": "PUBLIC", "locale": "en"})
    );
}

#[test]
fn every_bad_field_is_named_and_nothing_is_stored() {
    let app = TestApp::new();
    let admin = app.admin();
    let bad = json!({"title": "x".repeat(501), "description": "\0", "locale": "not a tag", "baseUrl": "ftp://a.test", "template": "/none"});
    assert_eq!(
        admin.try_section("/a/b", bad).invalid_fields(),
        ["input.baseUrl", "input.description", "input.locale", "input.template", "input.title"]
    );
    assert_eq!(admin.try_section("a", json!({"locale": "?"})).invalid_fields(), ["input.locale", "path"]);
    for input in [
        json!({"kind": "STANDALONE"}),
        json!({"baseUrl": "https://a.test"}),
        json!({"kind": "STANDALONE", "baseUrl": "https://a.test/?q"}),
    ] {
        assert_eq!(admin.try_section("/a", input).invalid_fields(), ["input.baseUrl"]);
    }
    assert_eq!(admin.section_at("/a", "id"), Value::Null);
}

#[test]
fn urls_follow_the_nearest_site_and_lead_back_to_their_pages() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/", json!({"baseUrl": "https://example.test/"}));
    admin.section("/sites/shop", json!({"kind": "STANDALONE", "baseUrl": "https://Shop.test:8443/de/"}));
    admin.section("/sites/help", json!({"kind": "STANDALONE", "baseUrl": "https://example.test/help"}));
    let at = |url: &str| app.anonymous().field(&format!("page(url: {url:?}) {{ path }}"))["path"].clone();
    for (path, url) in [
        ("/", "https://example.test"),
        ("/news/über uns?", "https://example.test/news/%C3%BCber%20uns%3F"),
        ("/helper", "https://example.test/helper"),
        ("/sites/help/faq", "https://example.test/help/faq"),
        ("/sites/shop", "https://shop.test:8443/de"),
        ("/sites/shop/hats/red", "https://shop.test:8443/de/hats/red"),
    ] {
        admin.publish(path, json!({}));
        assert_eq!((admin.page(path, "url"), at(url)), (json!({"url": url}), json!(path)));
    }
    assert_eq!(at("http://SHOP.test:8443/DE/hats/red/?q=1#top"), "/sites/shop/hats/red");
    assert_eq!(at("/helper?q=1"), "/helper");
    for url in ["https://example.test/sites/shop/hats/red", "https://shop.test/de", "https://other.test/helper"] {
        assert_eq!(at(url), Value::Null, "{url}");
    }
    assert_eq!(
        admin.field(r#"section(url: "https://shop.test:8443/de/hats") { path }"#),
        json!({"path": "/sites/shop/hats"})
    );
    assert_eq!(admin.ask(r#"{ page(url: "helper") { id } }"#).invalid_fields(), ["url"]);
}

#[test]
fn two_sites_cannot_have_one_base_url() {
    let app = TestApp::new();
    let site = |url: &str| json!({"kind": "STANDALONE", "baseUrl": url});
    app.admin().section("/a", site("https://a.test"));
    assert_eq!(app.admin().try_section("/b", site("http://A.test/")).code(), "CONFLICT");
    let item = app.admin().act(r#"trashSection(section: "/a")"#);
    app.admin().section("/b", site("https://a.test"));
    assert_eq!(app.admin().try_act(&format!("restore(item: {item})")).code(), "CONFLICT");
}

#[test]
fn children_are_paged_by_name_without_the_closed_ones() {
    let app = TestApp::new();
    for (path, access) in [("/c", "PUBLIC"), ("/B", "PUBLIC"), ("/a/deep", "PUBLIC"), ("/b2", "EDITORS")] {
        app.admin().section(path, json!({"access": access}));
    }
    let children = |arguments: &str| {
        let fields = format!("children({arguments}) {{ totalCount nodes {{ name }} pageInfo {{ endCursor }} }}");
        app.anonymous().section_at("/", &fields)["children"].take()
    };
    let first = children("first: 2");
    let rest = children(&format!("after: {}", first["pageInfo"]["endCursor"]));
    assert_eq!((each(&first["nodes"], "name"), each(&rest["nodes"], "name")), (json!(["a", "B"]), json!(["c"])));
    assert_eq!(rest["totalCount"], 3);
}

#[test]
fn a_move_takes_all_below_and_leaves_similar_names_alone() {
    let app = TestApp::new();
    let (admin, reader) = (app.admin(), app.anonymous());
    for name in ["a", "İ😀", "100%_"] {
        let kept = ["b/y", "-b", ".b", "0", " b"].map(|rest| format!("/{name}{rest}"));
        let moved = ["", "/x", "/deep/Ü😀"];
        kept.iter().for_each(|path| admin.publish_all(&[path]));
        moved.iter().for_each(|rest| admin.publish_all(&[&format!("/{name}{rest}")]));
        admin.act(&format!(r#"moveSection(section: "/{name}", to: "/{name}bc")"#));
        for rest in moved {
            let new = format!("/{name}bc{rest}");
            assert_eq!([reader.leads_to(&format!("/{name}{rest}")), reader.leads_to(&new)], [new.as_str(); 2]);
        }
        kept.iter().for_each(|path| assert_eq!(reader.leads_to(path), **path));
    }
    assert_eq!(reader.section_at("/a/deep", "path"), json!({"path": "/abc/deep"}));
}

#[test]
fn a_move_keeps_the_live_revision_live_and_the_draft_a_draft() {
    let app = TestApp::new();
    let admin = app.admin();
    let id = admin.publish("/a/x", json!({"title": "Live"}));
    admin.draft("/a/x", json!({"title": "Draft"}));
    for (mutation, path) in
        [(r#"moveSection(section: "/a", to: "/b")"#, "/b/x"), (r#"movePage(page: "/b/x", to: "/y")"#, "/y")]
    {
        admin.act(mutation);
        assert_eq!(
            app.anonymous().page(path, "id path title revision"),
            json!({"id": id, "path": path, "title": "Live", "revision": 1})
        );
        assert_eq!(admin.newest(path, "title revision"), json!({"title": "Draft", "revision": 2}));
    }
}

#[test]
fn a_move_that_cannot_be_made_changes_nothing() {
    let app = TestApp::new();
    let (admin, long) = (app.admin(), format!("/a/{}", "x".repeat(255)));
    admin.publish_all(&[&long, "/b/y", "/c"]);
    let attempt = |from: &str, to: &str| admin.try_act(&format!("moveSection(section: {from:?}, to: {to:?})"));
    for to in ["/b", "/C", "/"] {
        assert_eq!(attempt("/a", to).code(), "CONFLICT");
    }
    for to in ["/a/inner", "relative", &format!("/{}", "y".repeat(250))] {
        assert_eq!(attempt("/a", to).invalid_fields(), ["to"]);
    }
    assert_eq!(attempt("/", "/d").invalid_fields(), ["section"]);
    assert_eq!(attempt("/none", "/d").code(), "NOT_FOUND");
    assert_eq!(admin.paths(""), [&long, "/b/y", "/c"]);
}

#[test]
fn a_move_can_change_only_the_spelling() {
    let app = TestApp::new();
    app.admin().publish("/docs/faq", json!({}));
    app.admin().act(r#"moveSection(section: "/docs", to: "/Docs")"#);
    app.admin().act(r#"movePage(page: "/docs/faq", to: "/docs/FAQ")"#);
    assert_eq!(app.admin().page("/docs/faq", "path redirects"), json!({"path": "/Docs/FAQ", "redirects": []}));
}

#[test]
fn of_two_moves_into_each_other_one_fails() {
    let app = TestApp::new();
    let other = app.second_server();
    app.admin().publish_all(&["/a/x", "/b/y"]);
    let answers = race([
        (&app.admin(), r#"moveSection(section: "/a", to: "/b/a")"#),
        (&other.admin(), r#"moveSection(section: "/b", to: "/a/b")"#),
    ]);
    let (loser, paths) = if answers[0].is_ok() { (1, ["/b/a/x", "/b/y"]) } else { (0, ["/a/b/y", "/a/x"]) };
    assert_eq!(answers[loser].code(), "CONFLICT");
    assert_eq!([app.admin().paths(""), other.admin().paths("")], [paths; 2]);
}
