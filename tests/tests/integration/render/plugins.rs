use deckle::Builder;
use deckle_service::{
    Error,
    plugin::{Plugin, TagCall, TagOutput},
};
use deckle_tests::{TestApp, TestDatabase};
use serde_json::json;

use super::{html, render, try_render};

fn giving(plugin: &str, tag: &str, html: &'static str) -> Plugin {
    Plugin::new(plugin).tag(tag, move |_, _| async move { Ok(TagOutput::Html(html.into())) })
}

#[test]
fn a_plugins_tag_is_given_its_expanded_parts_and_is_not_expanded_again() {
    let show = |_, TagCall { modifier, argument, body, page, locale, .. }| async move {
        let (modifier, body, page) = (modifier.unwrap_or_default(), body.unwrap_or_default(), page.unwrap().path);
        Ok(TagOutput::Text(format!("{modifier}|{argument}|{body}|{page}|{locale}|[br]")))
    };
    let plugin = giving("p", "widget", "<script>a()</script><i>[br]</i>").tag("show", show);
    let app = TestApp::with(Builder::new().plugin(plugin), &[]);
    app.admin().publish_all(&["/a"]);
    let arguments = json!({"source": "[show.m/ [b a]]*[q b]*[/show]", "format": "MARKDOWN", "page": "/a"});
    assert_eq!(html(&app.admin(), arguments), "<p>m|a|&lt;em&gt;“b”&lt;/em&gt;|/a|en|[br]</p>\n");
    let widget = [app.admin(), app.anonymous()].map(|caller| html(&caller, json!({"source": "[widget]"})));
    assert_eq!(widget, ["<script>a()</script><i>[br]</i>", "<i>[br]</i>"]);
}

#[test]
fn a_plugins_tags_act_where_it_is_enabled_and_bound() {
    let builder = Builder::new().plugin(giving("all", "br", "!")).plugin(giving("some", "x", "?").per_section());
    let app = TestApp::with(builder, &[]);
    let admin = app.admin();
    admin.publish_all(&["/a", "/s/t/a"]);
    admin.section("/s", json!({"plugins": ["some"]}));
    let source = "[br][x] [unbind/ all][br][/unbind][br] [unbind some][x][bind/ some][x][/bind][x]";
    assert_eq!(html(&admin, json!({"source": source, "page": "/s/t/a"})), "!? <br>! [x]?[x]");
    let warning = r#"1:1 There is no plug-in "some" here."#;
    let elsewhere = render(&admin, json!({"source": "[bind/ some][x][/bind]", "page": "/a"}));
    assert_eq!(elsewhere, ("[x]".into(), vec![warning.into()]));
}

#[test]
fn a_tag_that_refuses_or_fails_fails_the_render() {
    let plugin = Plugin::new("p")
        .tag("refuse", |_, _| async { Err(Error::forbidden("No.")) })
        .tag("fail", |_, _| async { Err(Error::internal("a secret")) });
    let app = TestApp::with(Builder::new().plugin(plugin), &[]);
    let [refused, failed] = ["[b [refuse]]", "[fail]"].map(|it| try_render(&app.anonymous(), json!({"source": it})));
    assert_eq!((refused.code(), refused.message()), ("FORBIDDEN".into(), "No."));
    assert_eq!((failed.code(), failed.0.to_string().contains("secret")), ("INTERNAL".into(), false));
}

#[test]
fn a_bad_or_reserved_name_stops_the_start() {
    let (database, runtime) = (TestDatabase::default(), tokio::runtime::Runtime::new().unwrap());
    let cases = [
        (
            "p",
            "a.b",
            r#"the tag name "a.b" of the plug-in p must be a letter followed by up to 63 letters, digits, _ and -"#,
        ),
        ("p", "raw", r#"the tag name "raw" of the plug-in p is reserved"#),
        ("core", "a", r#"the plug-in name "core" is taken"#),
    ];
    for (plugin, tag, message) in cases {
        let opened = Builder::new().plugin(giving(plugin, tag, "")).open(TestApp::settings(&database, &[]));
        assert_eq!(runtime.block_on(opened).err().unwrap().message, message);
    }
}
