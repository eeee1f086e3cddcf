//! Taking a section offline, and putting it back.

use std::sync::Arc;

use deckle::Client;
use deckle_service::asset::{self, Wanted};
use deckle_tests::{Caller, TestApp};
use serde_json::{Value, json};

use crate::export::{Site, body};

const OFF: &str = r#"takeSectionOffline(section: "/s")"#;
const ON: &str = r#"putSectionOnline(section: "/s")"#;

fn seen(caller: &Caller) -> Value {
    caller.ok(r#"{
        pages(orderBy: PATH) { nodes { path revision access } }
        old: page(path: "/old") { path }
        section(path: "/s/in") { path }
        search(query: "teapot") { totalCount }
        root: section(path: "/") { menu { path } }
        render(source: "[link /s/a A]") { html }
    }"#)
}

#[test]
fn only_keys_see_an_offline_section_and_all_comes_back_as_it_was() {
    let app = TestApp::new();
    let (admin, other_server) = (app.admin(), app.second_server());
    let nothing = seen(&app.anonymous());
    admin.publish("/s/a", body("teapot"));
    admin.draft("/s/a", body("A draft"));
    admin.publish("/s/in/b", body("teapot"));
    admin.publish("/s/club", json!({"access": "MEMBERS"}));
    admin.draft("/s/draft", json!({}));
    admin.act(r#"addRedirect(from: "/old", page: "/s/a")"#);
    let readers = [app.anonymous(), other_server.anonymous(), app.member("anna", "/s")];
    let (before, editor) = (readers.each_ref().map(seen), app.editor("eve", "/s", "READ"));
    assert_eq!(before[0]["search"]["totalCount"], 2);

    admin.act(OFF);
    assert_eq!(readers.each_ref().map(seen), [(); 3].map(|()| nothing.clone()));
    assert_eq!(editor.paths("orderBy: PATH"), ["/s/a", "/s/club", "/s/in/b"]);
    assert_eq!(
        editor.section_at("/s/in", "isOffline offlineSince access ownAccess"),
        json!({"isOffline": true, "offlineSince": null, "access": "EDITORS", "ownAccess": "PUBLIC"})
    );
    admin.act(ON);
    assert_eq!(readers.each_ref().map(seen), before);
}

#[test]
fn each_section_has_a_state_of_its_own_and_a_repeat_changes_nothing() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/s/a", "/s/in/b"]);
    admin.publish("/home", body("[link /s/a]"));
    assert_eq!(admin.try_act(OFF).diagnostics(), ["Links to /s are now broken in /home."]);
    admin.act(OFF);
    let inner = admin.try_act(r#"putSectionOnline(section: "/s/in")"#);
    assert_eq!(inner.diagnostics(), ["/s/in stays offline, since a section above it is."]);
    admin.act(r#"takeSectionOffline(section: "/s/in")"#);
    admin.act(ON);
    admin.act(ON);
    assert_eq!(app.anonymous().paths("orderBy: PATH"), ["/home", "/s/a"]);
    let log = admin.field("changes(first: 100) { nodes { action path } }");
    let log = log["nodes"].as_array().unwrap().iter().filter(|it| it["action"].as_str().unwrap().ends_with("LINE"));
    let expected = [("SECTION_TAKEN_OFFLINE", "/s"), ("SECTION_TAKEN_OFFLINE", "/s/in"), ("SECTION_PUT_ONLINE", "/s")];
    assert_eq!(Vec::from_iter(log.cloned()), expected.map(|(action, path)| json!({"action": action, "path": path})));
}

#[test]
fn a_page_that_is_copied_meanwhile_is_as_closed_as_it_should_be_afterwards() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.publish_all(&["/s/a", "/club/a"]);
    admin.act(OFF);
    for (from, to, access) in [("/s/a", "/s/b", "PUBLIC"), ("/club/a", "/s/c", "MEMBERS"), ("/s/a", "/d", "EDITORS")] {
        admin.act(&format!(r#"copyPage(page: "{from}", to: "{to}")"#));
        assert_eq!(admin.newest(to, "ownAccess")["ownAccess"], access, "{to}");
    }
}

#[test]
fn no_handler_opens_an_offline_page() {
    let app = TestApp::scripted("", &[("lax", r#"on("page_authorize", |request, event| true);"#)]);
    app.admin().publish("/s/a", json!({"access": "EDITORS", "title": "Teapot"}));
    assert_eq!(seen(&app.anonymous())["search"]["totalCount"], 1);
    app.admin().act(OFF);
    let seen = seen(&app.anonymous());
    assert_eq!((&seen["pages"]["nodes"], &seen["search"]["totalCount"]), (&json!([]), &json!(0)));
}

#[test]
fn its_files_go_too_even_for_a_url_that_was_signed_before() {
    let site = Site::new();
    let admin = site.app.admin();
    admin.publish("/s/open", json!({}));
    admin.publish("/s/club", json!({"access": "MEMBERS"}));
    let url = |page: &str| {
        site.attach(page, "a.txt", b"A", true);
        // The app's clock stands still, and a signed URL must be good by the system's.
        site.runtime.block_on(async {
            let ctx = site.cms.read_as(deckle_service::Caller::Operator).await.unwrap();
            asset::resolve(&ctx, "asset", &format!("{page}/a.txt"))
                .await
                .unwrap()
                .url(&ctx, &Default::default())
                .unwrap()
        })
    };
    let works = |url: &String| {
        let (parts, token) = (Vec::from_iter(url.split('/')), url.split_once("?token=").map(|(_, token)| token));
        let wanted = Wanted { id: parts[2], version: parts[3], cut: None, token };
        site.runtime.block_on(asset::download(&site.cms, Arc::new(Client::default()), wanted)).unwrap().is_some()
    };
    let earlier = [url("/s/open"), url("/s/club")];
    admin.act(OFF);
    assert_eq!(earlier.each_ref().map(works), [false, false]);
    assert!(works(&url("/s/open")));
    admin.act(ON);
    assert_eq!(earlier.each_ref().map(works), [true, true]);
}
