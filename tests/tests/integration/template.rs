use deckle_tests::{TestApp, each};
use serde_json::{Value, json};

/// A template or library with empty contents of these names.
fn shared(kind: &str, sharing: &str, names: &[&str]) -> Value {
    let contents: Vec<_> = names.iter().map(|name| json!({"name": name, "source": ""})).collect();
    json!({"kind": kind, "sharing": sharing, "contents": contents})
}

/// The path of the page in which a reader of `path` finds the content.
fn owner(app: &TestApp, path: &str, name: &str) -> Value {
    app.anonymous().page(path, &format!("content(name: {name:?}) {{ owner {{ path }} }}"))["content"]["owner"]["path"]
        .clone()
}

#[test]
fn content_is_found_in_the_page_then_its_templates_then_the_nearest_library() {
    let app = TestApp::new();
    let holders = [
        ("/a/b/page", "PAGE", "PRIVATE"),
        ("/a/b/layout", "TEMPLATE", "PRIVATE"),
        ("/base", "TEMPLATE", "PUBLIC"),
        ("/a/b/parts", "LIBRARY", "PRIVATE"),
        ("/a/parts", "LIBRARY", "SEMI_PRIVATE"),
        ("/parts", "LIBRARY", "PUBLIC"),
        ("/0/parts", "LIBRARY", "PUBLIC"),
    ];
    for (path, kind, sharing) in holders {
        app.admin().publish(path, shared(kind, sharing, &["x"]));
    }
    app.admin().publish("/a/private", shared("LIBRARY", "PRIVATE", &["x"]));
    app.admin().publish("/a/b/page", json!({"template": "/a/b/layout"}));
    app.admin().publish("/a/b/layout", json!({"template": "/base"}));
    assert_eq!(owner(&app, "/a/b/page", "X"), Value::Null);
    for (path, ..) in holders {
        assert_eq!(owner(&app, "/a/b/page", "x"), path);
        app.admin().publish(path, json!({"removeContents": ["x"]}));
    }
    assert_eq!(owner(&app, "/a/b/page", "x"), Value::Null);
}

#[test]
fn a_page_without_a_template_has_the_nearest_sections_that_is_shared_with_it() {
    let app = TestApp::new();
    let admin = app.admin();
    for (path, sharing) in [("/site", "SEMI_PRIVATE"), ("/a/local", "PRIVATE"), ("/a/own", "PRIVATE")] {
        admin.publish(path, shared("TEMPLATE", sharing, &[]));
    }
    admin.section("/", json!({"template": "/site"}));
    admin.section("/a", json!({"template": "/a/local"}));
    admin.publish_all(&["/a/x", "/a/b/x"]);
    admin.publish("/a/y", json!({"template": "/a/own"}));
    let template = |path| app.anonymous().page(path, "template { path }")["template"]["path"].clone();
    assert_eq!(json!(["/a/x", "/a/y", "/a/b/x", "/site"].map(template)), json!(["/a/local", "/a/own", "/site", null]));
    assert_eq!(admin.section_at("/a/b", "template { path }"), json!({"template": {"path": "/site"}}));
    admin.section("/a", json!({"template": null}));
    assert_eq!(template("/a/x"), "/site");
}

#[test]
fn a_section_lists_exactly_what_its_pages_may_use() {
    let app = TestApp::new();
    let admin = app.admin();
    let names = ["private", "public", "semi_private"];
    for name in names {
        admin.publish(&format!("/a/b/{name}"), shared("TEMPLATE", &name.to_uppercase(), &[]));
        admin.publish(&format!("/a/b/{name}-parts"), shared("LIBRARY", &name.to_uppercase(), &[]));
    }
    for (section, usable) in
        [("/a/b", &names[..]), ("/a/b/c", &names[1..]), ("/a", &["public"]), ("/a/bc", &["public"])]
    {
        admin.section(section, json!({}));
        let lists = admin.section_at(section, "templates { nodes { name } } libraries { nodes { name } }");
        assert_eq!(each(&lists["templates"]["nodes"], "name"), json!(usable));
        assert_eq!(
            each(&lists["libraries"]["nodes"], "name"),
            usable.iter().map(|it| format!("{it}-parts")).collect::<Value>()
        );
        for name in names {
            let input = json!({"template": format!("/a/b/{name}")});
            assert_eq!(
                admin.try_save(&format!("{section}/page"), input.clone(), false).is_ok(),
                usable.contains(&name)
            );
            assert_eq!(admin.try_section(section, input).is_ok(), usable.contains(&name));
        }
    }
}

#[test]
fn only_a_template_that_makes_no_cycle_can_be_chosen() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.draft("/a", json!({"kind": "TEMPLATE"}));
    admin.draft("/b", json!({"kind": "TEMPLATE", "template": "/a"}));
    admin.draft("/c", json!({"kind": "TEMPLATE", "template": "/b"}));
    admin.draft("/parts", json!({"kind": "LIBRARY"}));
    admin.draft("/page", json!({}));
    for template in ["/a", "/b", "/c", "/parts", "/page", "/none"] {
        assert_eq!(admin.try_save("/a", json!({"template": template}), false).invalid_fields(), ["input.template"]);
    }
}

#[test]
fn a_cycle_among_live_revisions_still_ends_the_lookup() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/parts", shared("LIBRARY", "PRIVATE", &["x"]));
    admin.publish("/a", json!({"kind": "TEMPLATE"}));
    admin.publish("/b", json!({"kind": "TEMPLATE", "template": "/a"}));
    admin.draft("/b", json!({"template": null}));
    admin.publish("/a", json!({"template": "/b"}));
    admin.publish("/page", json!({"template": "/a"}));
    assert_eq!(owner(&app, "/page", "x"), "/parts");
}

#[test]
fn what_readers_may_no_longer_use_supplies_no_content() {
    let app = TestApp::new();
    let admin = app.admin();
    for kind in ["TEMPLATE", "LIBRARY"] {
        for withdrawal in [
            r#"unpublishPage(page: "/s/it")"#,
            r#"trashPage(page: "/s/it")"#,
            r#"savePage(path: "/s/it", input: {access: EDITORS})"#,
            r#"savePage(path: "/s/it", input: {sharing: PRIVATE})"#,
            r#"savePage(path: "/s/it", input: {kind: PAGE})"#,
        ] {
            admin.publish("/s/it", shared(kind, "PUBLIC", &["x"]));
            admin.publish("/page", json!({"template": (kind == "TEMPLATE").then_some("/s/it")}));
            assert_eq!(owner(&app, "/page", "x"), "/s/it");
            admin.act(withdrawal);
            assert_eq!(owner(&app, "/page", "x"), Value::Null, "{withdrawal}");
            admin.act(r#"trashSection(section: "/s")"#);
        }
    }
}

#[test]
fn templates_and_libraries_are_listed_only_when_asked_for() {
    let app = TestApp::new();
    let admin = app.admin();
    for kind in ["PAGE", "TEMPLATE", "LIBRARY"] {
        admin.publish(&format!("/{kind}"), json!({"kind": kind}));
    }
    assert_eq!(admin.paths(""), ["/PAGE"]);
    assert_eq!(admin.paths("where: {or: [{kind: TEMPLATE}, {kind: LIBRARY}]}"), ["/LIBRARY", "/TEMPLATE"]);
    assert_eq!(
        admin.section_at("/", "pages { nodes { path sharing } } siteMap { path }"),
        json!({"pages": {"nodes": [{"path": "/PAGE", "sharing": null}]}, "siteMap": [{"path": "/PAGE"}]})
    );
}
