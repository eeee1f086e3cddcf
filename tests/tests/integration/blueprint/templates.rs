//! `setSectionTemplate`.

use deckle_tests::TestApp;
use serde_json::json;

use super::{shared, source};
use crate::export::{Site, body};

#[test]
fn every_page_follows_and_no_draft_goes_live() {
    let site = Site::new();
    let (admin, anyone) = (site.app.admin(), site.app.anonymous());
    for name in ["/old", "/new"] {
        admin.publish(name, shared("TEMPLATE", "layout", name));
    }
    let own = || json!({"template": "/old", "contents": body("Live")["contents"]});
    admin.section("/s/in", json!({"template": "/old"}));
    admin.section("/s/site", json!({"template": "/old", "kind": "STANDALONE", "baseUrl": "https://example.com"}));
    admin.publish_all(&["/s/plain", "/s/in/plain", "/s/site/plain", "/s/later"]);
    for path in ["/s/own", "/s/edited", "/other"] {
        admin.publish(path, own());
    }
    admin.draft("/s/edited", body("Draft"));
    site.attach("/s/edited", "draft.txt", b"Draft", false);
    admin.draft("/s/later", own());
    admin.draft("/s/draft", own());

    admin.act(r#"setSectionTemplate(section: "/s", template: "/new")"#);
    for (path, template, live, newest) in [
        ("/s/plain", "/new", json!(1), 1),
        ("/s/in/plain", "/new", json!(1), 1),
        ("/s/own", "/new", json!(2), 2),
        ("/s/edited", "/new", json!(4), 5),
        ("/s/later", "/new", json!(1), 3),
        ("/s/draft", "/new", json!(null), 2),
        ("/s/site/plain", "/old", json!(1), 1),
        ("/other", "/old", json!(1), 1),
    ] {
        let expected = json!({"template": {"path": template}, "liveRevision": live, "revision": newest});
        assert_eq!(admin.newest(path, "template { path } liveRevision revision"), expected, "{path}");
        let shown = anyone.page(path, "template { path }");
        assert!(live.is_null() || shown["template"]["path"] == template, "{path}");
    }
    let fields = r#"content(name: "body") { source } assets { totalCount }"#;
    assert_eq!(anyone.page("/s/edited", fields), json!({"content": {"source": "Live"}, "assets": {"totalCount": 0}}));
    assert_eq!(admin.newest("/s/edited", fields), json!({"content": {"source": "Draft"}, "assets": {"totalCount": 1}}));
    assert_eq!(source(&admin, "/s/later"), "Live");

    let before = admin.field("changes { totalCount }");
    admin.act(r#"setSectionTemplate(section: "/s", template: "/new")"#);
    assert_eq!(admin.field("changes { totalCount }"), before);
    admin.act(r#"setSectionTemplate(section: "/s")"#);
    assert_eq!(anyone.page("/s/own", "template { path }"), json!({"template": null}));
}

#[test]
fn a_section_that_the_template_does_not_serve_keeps_its_own() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/old", shared("TEMPLATE", "layout", "Old"));
    admin.draft("/s/private", json!({"kind": "TEMPLATE"}));
    admin.publish("/s/in/a", json!({"template": "/old"}));
    assert_eq!(
        admin.try_act(r#"setSectionTemplate(section: "/s", template: "/s/private")"#).diagnostics(),
        [
            "Readers get nothing from /s/private until it is published.",
            "/s/in is left as it was, since /s/private is not shared with it."
        ]
    );
    assert_eq!(admin.page("/s/in/a", "template { path }")["template"]["path"], "/old");
    assert_eq!(
        admin.try_act(r#"setSectionTemplate(section: "/s", template: "/s/in/a")"#).invalid_fields(),
        ["template"]
    );
}
