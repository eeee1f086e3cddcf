use deckle::Builder;
use deckle_tests::TestApp;
use serde_json::json;

use super::html;

#[test]
fn a_section_overrides_the_servers_settings_for_all_below_it() {
    let app = TestApp::with(Builder::new(), &[("render.external_class", "out"), ("render.expand_tab", "2")]);
    let admin = app.admin();
    admin.publish_all(&["/a", "/s/t/a", "/s/t/b"]);
    let on = |page: &str| html(&app.anonymous(), json!({"source": "[url /x y][tab][nav.next]", "page": page}));
    admin.section("/s", json!({"render": {"externalClass": "", "navClass": "m", "nextSuffix": " >"}}));
    admin.section("/s/t", json!({"render": {"expandTab": 1, "navClass": "n"}}));
    let next = |class: &str| format!(r#"<a href="/s/t/b" class="{class}-next" rel="next" title="Next">b &gt;</a>"#);
    assert!(on("/a").starts_with(r#"<a href="/x" class="out">y</a>  <a"#));
    assert_eq!(on("/s/t/a"), format!(r#"<a href="/x">y</a> {}"#, next("n")));

    admin.section("/s/t", json!({"render": {"navClass": null}}));
    assert_eq!(on("/s/t/a"), format!(r#"<a href="/x">y</a> {}"#, next("m")));
    admin.section("/s", json!({"render": null}));
    let expected =
        json!({"render": {"externalClass": "out", "navClass": "nav", "expandTab": 1, "pageExtension": "html"}});
    assert_eq!(admin.section_at("/s/t", "render { externalClass navClass expandTab pageExtension }"), expected);
}

#[test]
fn bad_settings_are_all_named() {
    let input = json!({"render": {"expandTab": -1, "navClass": "a\nb", "pageExtension": "../a"}});
    let expected = ["input.render.expandTab", "input.render.navClass", "input.render.pageExtension"];
    assert_eq!(TestApp::new().admin().try_section("/s", input).invalid_fields(), expected);
}
