use deckle_tests::TestApp;
use serde_json::{Value, json};

#[test]
fn every_earlier_path_leads_to_the_page_also_after_it_moves_back() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/a/x", json!({}));
    admin.act(r#"movePage(page: "/a/x", to: "/a/y")"#);
    admin.act(r#"moveSection(section: "/a", to: "/b")"#);
    assert_eq!(app.anonymous().leads_to("/A/X/"), "/b/y");
    assert_eq!(admin.page("/b/y", "redirects"), json!({"redirects": ["/a/x", "/a/y"]}));
    admin.act(r#"moveSection(section: "/b", to: "/a")"#);
    admin.act(r#"movePage(page: "/a/y", to: "/a/x")"#);
    assert_eq!(admin.page("/b/y", "path redirects"), json!({"path": "/a/x", "redirects": ["/a/y", "/b/y"]}));
}

#[test]
fn a_page_takes_an_old_path_over_when_it_goes_live_there() {
    let app = TestApp::new();
    let (admin, reader) = (app.admin(), app.anonymous());
    admin.publish("/old", json!({}));
    admin.act(r#"movePage(page: "/old", to: "/new")"#);
    let id = admin.draft("/old", json!({}));
    assert_eq!((reader.leads_to("/old"), admin.newest("/old", "id")), (json!("/new"), json!({"id": id})));
    admin.act(r#"publishPage(page: "/old")"#);
    assert_eq!(reader.leads_to("/old"), "/old");
    admin.act(r#"movePage(page: "/old", to: "/third")"#);
    assert_eq!((reader.leads_to("/old"), admin.page("/new", "redirects")), (json!("/third"), json!({"redirects": []})));
}

#[test]
fn two_sections_can_swap_places() {
    let app = TestApp::new();
    let [a, b] = ["/a/x", "/b/x"].map(|path| app.admin().publish(path, json!({})));
    app.admin().publish("/a/only", json!({}));
    for (from, to) in [("/a", "/t"), ("/b", "/a"), ("/t", "/b")] {
        app.admin().act(&format!("moveSection(section: {from:?}, to: {to:?})"));
    }
    assert_eq!(["/a/x", "/b/x"].map(|path| app.anonymous().page(path, "id")["id"].clone()), [b, a]);
    assert_eq!(app.anonymous().leads_to("/a/only"), "/b/only");
}

#[test]
fn a_mutation_refuses_an_old_path_and_names_the_new_one() {
    let app = TestApp::new();
    app.admin().publish("/a/x", json!({}));
    app.admin().act(r#"moveSection(section: "/a", to: "/b")"#);
    for (mutation, message) in [
        (r#"trashPage(page: "/a/x")"#, r#"The page "/a/x" has moved to /b/x."#),
        (r#"trashSection(section: "/a")"#, r#"The section "/a" has moved to /b."#),
    ] {
        let answer = app.admin().try_act(mutation);
        assert_eq!((answer.code().as_str(), answer.message()), ("NOT_FOUND", message));
    }
}

#[test]
fn a_redirect_can_be_added_pointed_elsewhere_and_removed() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/a", "/docs/index"]);
    for page in ["/a", "/docs", "/docs"] {
        admin.act(&format!(r#"addRedirect(from: "/Älter/post.html", page: {page:?})"#));
        assert_eq!(app.anonymous().leads_to("/%C3%A4lter/post.html"), page);
    }
    for from in ["/A", "/docs", "/docs/index"] {
        assert_eq!(admin.try_act(&format!(r#"addRedirect(from: {from:?}, page: "/a")"#)).code(), "CONFLICT", "{from}");
    }
    let remove = r#"mutation { removeRedirect(from: "/älter/post.html") }"#;
    assert_eq!([(); 2].map(|()| admin.ok(remove)["removeRedirect"].clone()), [true, false]);
    assert_eq!(app.anonymous().leads_to("/älter/post.html"), Value::Null);
}

#[test]
fn an_old_path_leads_nowhere_while_its_page_cannot_be_read() {
    let app = TestApp::new();
    let admin = app.admin();
    for hide in [
        r#"unpublishPage(page: "/new")"#,
        r#"savePage(path: "/new", input: {access: EDITORS})"#,
        r#"trashPage(page: "/new")"#,
    ] {
        admin.publish("/new", json!({"access": null}));
        admin.act(r#"addRedirect(from: "/old", page: "/new")"#);
        assert_eq!(app.anonymous().leads_to("/old"), "/new");
        admin.act(hide);
        assert_eq!(app.anonymous().leads_to("/old"), Value::Null);
    }
}

#[test]
fn a_sites_old_urls_outlast_a_move_of_the_whole_site() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/shop", json!({"kind": "STANDALONE", "baseUrl": "https://shop.test"}));
    admin.publish("/shop/caps/red", json!({}));
    admin.act(r#"moveSection(section: "/shop/caps", to: "/shop/hats")"#);
    admin.act(r#"moveSection(section: "/shop", to: "/sites/store")"#);
    assert_eq!(
        app.anonymous().ok(
            r#"{ page(url: "https://shop.test/caps/red") { url } section(url: "https://shop.test/caps") { url } }"#
        ),
        json!({"page": {"url": "https://shop.test/hats/red"}, "section": {"url": "https://shop.test/hats"}})
    );
}

#[test]
fn the_past_of_what_leaves_a_closed_section_does_not_name_it() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/desk/own", "/closed/wing/kept", "/closed/wing/waste"]);
    admin.section("/closed", json!({"access": "EDITORS"}));
    admin.act(r#"trashPage(page: "/closed/wing/waste")"#);
    admin.act(r#"moveSection(section: "/closed/wing", to: "/desk/wing")"#);
    admin.act(r#"movePage(page: "/desk/wing/kept", to: "/desk/kept")"#);
    let editor = app.editor("eve", "/desk", "PUBLISH");
    assert_eq!(editor.page("/desk/kept", "redirects"), json!({"redirects": ["/desk/wing/kept"]}));
    assert_eq!(editor.field("trash { nodes { path } }"), json!({"nodes": [{"path": "…/waste"}]}));
    let log = "changes(first: 100) { nodes { path previousPath } }";
    assert!(admin.field(log).to_string().contains("/closed/wing/waste"));
    assert!(!editor.field(log).to_string().contains("/closed"));
}
