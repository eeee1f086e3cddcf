use deckle_tests::TestApp;
use serde_json::json;

use super::{holding, html, render, try_render, with};

#[test]
fn a_draft_a_private_page_and_a_missing_one_look_alike() {
    let app = TestApp::new();
    let (admin, anonymous) = (app.admin(), app.anonymous());
    let source = "[link /s/a A] [link /s/a] [cref /s/a] [newpage /s/a][[page.title]] [foreach/ /s]x[/foreach][nav]";
    let seen = || {
        let stages = ["PUBLISHED", "DRAFT"];
        let sources = stages.map(|stage| render(&anonymous, json!({"source": source, "stage": stage})));
        (sources, stages.map(|stage| try_render(&anonymous, json!({"page": "/s/a", "stage": stage}))))
    };
    admin.section("/s", json!({}));
    let missing = seen();
    assert_eq!(missing.0[0].0, "A /s/a /s/a  ");
    assert_eq!(missing.0[0].1[0], r#"1:1 There is no page "/s/a"."#);
    assert_eq!(missing.1[0].code(), "NOT_FOUND");
    admin.draft("/s/a", json!({"title": "Secret"}));
    assert_eq!(seen(), missing);
    admin.publish("/s/a", json!({"access": "MEMBERS"}));
    assert_eq!(seen(), missing);
    assert_eq!(html(&app.member("anna", "/s"), json!({"source": "[link /s/a]"})), r#"<a href="/s/a">Secret</a>"#);
}

#[test]
fn links_follow_moves_of_either_page() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/s/a", json!({"title": "A"}));
    admin.publish("/s/b", holding(&[("body", "[link a] [link /s/a#x] [n a]")]));
    admin.act(r#"movePage(page: "/s/a", to: "/t/ü")"#);
    admin.act(r#"movePage(page: "/s/b", to: "/u/b")"#);
    let expected = r#"<a href="/t/%C3%BC">A</a> <a href="/t/%C3%BC#x">A</a> <a href="/t/%C3%BC">A</a>"#;
    assert_eq!(html(&app.anonymous(), json!({"page": "/u/b"})), expected);
}

#[test]
fn a_mutation_renders_what_those_before_it_have_changed() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/b", json!({"title": "Old"}));
    admin.publish("/a", with(json!({"inMenu": false}), holding(&[("body", "[link /b] [nav]")])));
    let answer = admin.ok(r#"mutation {
        before: savePage(path: "/a", input: {}) { contents { text } }
        change: savePage(path: "/b", input: {title: "New"}) { title }
        after: savePage(path: "/a", input: {}) { contents { text } }
    }"#);
    assert_eq!(["before", "after"].map(|key| answer[key]["contents"][0]["text"].clone()), ["Old\nOld", "New\nNew"]);
}
