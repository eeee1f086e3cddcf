//! What handlers see of typed data, and what they govern.

use std::future::ready;

use deckle::{Builder, Error, Plugin, Resolution};

use super::*;

#[test]
fn hooks_see_typed_data_and_rule_on_lists_and_references() {
    let script = r#"
        on("validate_field", |request, event| { if event.field == "data.n" && event.value == 13 { "is unlucky" } });
        on("page_authorize", |request, event| { if event.page.content_type == "Item" && event.page.data.n == 7 { false } });"#;
    let app = TestApp::scripted("", &[("rules", script.to_owned())]);
    define(&app, "Item", r#"{name: "n", type: INT} {name: "one", type: REFERENCE}"#);
    let (admin, anyone) = (app.admin(), app.anonymous());
    assert_eq!(admin.try_save("/a", item(json!({"n": 13})), false).invalid_fields(), ["input.data.n"]);
    admin.publish("/b", item(json!({})));
    admin.publish("/a", item(json!({"one": "/b"})));
    admin.publish("/b", item(json!({"n": 7, "one": "/a"})));
    assert_eq!(names(&anyone, "orderBy: n_ASC"), "a");
    assert_eq!(names(&anyone, "where: {one: {isNull: false}}"), "");
    let both_ways = read(&anyone, "/a", "one { path } page { referencedBy { totalCount } }");
    assert_eq!(both_ways, json!({"one": null, "page": {"referencedBy": {"totalCount": 0}}}));
}

#[test]
fn middleware_on_a_whole_root_covers_typed_fields_and_can_wrap_typed_data() {
    let plugin = Plugin::new("gate").field("Query.*", |request, _| {
        ready(match request.header("refuse") {
            Some(_) => Err(Error::forbidden("No.")),
            None => Ok(Some(Resolution::wrap(|value| ready(Ok(value))))),
        })
    });
    let app = TestApp::with(Builder::new().plugin(plugin), &[]);
    define(&app, "Other", r#"{name: "n", type: INT}"#);
    define(&app, "Item", r#"{name: "n", type: INT}"#);
    app.admin().publish("/a", item(json!({"n": 1})));
    assert_eq!(app.anonymous().header("refuse", "yes").code("{ items { totalCount } }"), "FORBIDDEN");
    assert_eq!(read(&app.anonymous(), "/a", "n"), json!({"n": 1}));
    assert_eq!(app.anonymous().page("/a", "data { __typename }")["data"], json!({"__typename": "Item"}));
}
