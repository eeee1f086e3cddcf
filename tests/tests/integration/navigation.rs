use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

/// The titles of a menu or a site map, each followed by its children in brackets.
fn outline(caller: &Caller, section: &str, field: &str) -> String {
    fn write(items: &Value) -> String {
        let item = |item: &Value| match write(&item["children"]).as_str() {
            "" => item["title"].as_str().unwrap().to_owned(),
            children => format!("{}({children})", item["title"].as_str().unwrap()),
        };
        items.as_array().into_iter().flatten().map(item).collect::<Vec<_>>().join(" ")
    }
    let fields = format!("items: {field} {{ title children {{ title children {{ title children {{ title }} }} }} }}");
    write(&caller.section_at(section, &fields)["items"])
}

fn trail(app: &TestApp, path: &str) -> Value {
    each(&app.anonymous().page(path, "breadcrumbs { path }")["breadcrumbs"], "path")
}

fn site() -> TestApp {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/", "/about", "/blog/post", "/docs/api/types"]);
    admin.publish("/docs", json!({"title": "Manual", "position": 1}));
    admin.publish("/docs/start", json!({"position": 1}));
    app
}

#[test]
fn a_site_map_has_the_top_index_first_and_then_goes_by_position_and_path() {
    let app = site();
    assert_eq!(outline(&app.anonymous(), "/", "siteMap"), "Home Manual(start api(types)) about blog(post)");
    assert_eq!(outline(&app.anonymous(), "/docs", "siteMap"), "Manual start api(types)");
    assert_eq!(
        app.anonymous().section_at("/docs", "siteMap { url page { name } section { name } }")["siteMap"],
        json!([
            {"url": "/docs", "page": {"name": "index"}, "section": null},
            {"url": "/docs/start", "page": {"name": "start"}, "section": null},
            {"url": "/docs/api", "page": null, "section": {"name": "api"}},
        ])
    );
}

#[test]
fn a_site_map_leaves_out_other_sites_empty_sections_and_what_cannot_be_read() {
    let app = site();
    let admin = app.admin();
    admin.section("/docs", json!({"kind": "STANDALONE", "baseUrl": "https://docs.test"}));
    admin.section("/empty/inner", json!({}));
    admin.section("/blog", json!({"access": "MEMBERS"}));
    admin.draft("/plans/next", json!({}));
    admin.act(r#"trashPage(page: "/about")"#);
    for field in ["siteMap", "menu"] {
        assert_eq!(outline(&app.anonymous(), "/", &format!("{field}(stage: DRAFT)")), "Home");
        assert_eq!(outline(&admin, "/", field), "Home blog(post)");
        assert_eq!(outline(&admin, "/", &format!("{field}(stage: DRAFT)")), "Home blog(post) plans(next)");
    }
}

#[test]
fn a_menu_follows_parents_and_hides_what_is_not_in_it() {
    let app = site();
    app.admin().publish("/blog/post", json!({"parent": "/about"}));
    app.admin().publish("/docs/api", json!({"inMenu": false}));
    assert_eq!(outline(&app.anonymous(), "/", "menu"), "Home Manual(start) about(post)");
    assert_eq!(outline(&app.anonymous(), "/", "siteMap"), "Home Manual(start api(types)) about blog(post)");
    assert_eq!(trail(&app, "/blog/post"), json!(["/", "/about", "/blog/post"]));
    app.admin().act(r#"unpublishPage(page: "/about")"#);
    assert_eq!(outline(&app.anonymous(), "/", "menu"), "Home Manual(start) blog(post)");
    assert_eq!(trail(&app, "/blog/post"), json!(["/", "/blog", "/blog/post"]));
}

#[test]
fn a_page_cannot_be_put_below_itself() {
    let app = site();
    app.admin().publish("/blog/post", json!({"parent": "/about"}));
    for parent in ["/about", "/blog/post"] {
        assert_eq!(app.admin().try_save("/about", json!({"parent": parent}), true).invalid_fields(), ["input.parent"]);
    }
}

#[test]
fn a_parent_that_has_moved_below_its_child_loses_no_page() {
    let app = site();
    app.admin().publish("/docs", json!({"parent": "/about"}));
    app.admin().act(r#"movePage(page: "/about", to: "/docs/about")"#);
    assert_eq!(outline(&app.anonymous(), "/", "menu"), "Home Manual(start about api(types)) blog(post)");
    assert_eq!(trail(&app, "/docs/about"), json!(["/", "/docs", "/docs/about"]));
    assert_eq!(trail(&app, "/docs"), json!(["/", "/docs"]));
    assert_eq!(trail(&app, "/docs/start"), json!(["/", "/docs", "/docs/start"]));
}

#[test]
fn breadcrumbs_run_from_the_top_of_the_site_to_the_page() {
    let app = site();
    assert_eq!([trail(&app, "/"), trail(&app, "/docs")], [json!(["/"]), json!(["/", "/docs"])]);
    app.admin().section("/docs", json!({"kind": "STANDALONE", "baseUrl": "https://docs.test"}));
    app.admin().draft("/docs/api", json!({"title": "Not yet"}));
    assert_eq!(
        app.anonymous().page("/docs/api/types", "breadcrumbs { title url page { name } }")["breadcrumbs"],
        json!([
            {"title": "Manual", "url": "https://docs.test", "page": {"name": "index"}},
            {"title": "api", "url": "https://docs.test/api", "page": null},
            {"title": "types", "url": "https://docs.test/api/types", "page": {"name": "types"}},
        ])
    );
}
