use deckle_tests::TestApp;
use serde_json::json;

use super::{holding, html, render, with};

const SCRIPT: &str = "<script>a()</script>";

#[test]
fn a_value_is_escaped_for_where_it_lands() {
    let app = TestApp::new();
    let cases = [
        ("[[x]]", "<b>[b a]&", "&lt;b&gt;[b a]&amp;"),
        ("<a title='[[x]]' id=[[x]]>", "a' \"b", "<a title='a&#39; &quot;b' id=a&#39;&#32;&quot;b>"),
        ("<a href=\"/a/[[x]]?q=[[x]]\">", "b c/&d", "<a href=\"/a/b%20c/&amp;d?q=b%20c%2F%26d\">"),
        ("<a href=\"[[x]]\">", "mailto:a@example.com", "<a href=\"mailto:a@example.com\">"),
        ("<a onclick=\"f('[[x]]')\">", "');", r#"<a onclick="f('\u0027\u0029\u003b')">"#),
        ("[opentag script]f('[[x]]')[closetag script]", "</a", r"<script>f('\u003c\u002fa')</script>"),
        ("[opentag style]a{b:[[x]]}[closetag style]", "#f00;}", r"<style>a{b:#f00\3b \7d }</style>"),
        ("<script src=\"/[[x]].js\">[[x]]</script>", "a", "<script src=\"/a.js\">[[x]]</script>"),
        ("<!-- [[x]]> -->", "--", "<!-- &#45;&#45;> -->"),
        ("<title>[b [[x]]]</title>", "</title>", "<title>&lt;/title&gt;</title>"),
        ("[xml [b [[x]]]]", "<", "&lt;b&gt;&amp;lt;&lt;/b&gt;"),
    ];
    for (source, x, expected) in cases {
        assert_eq!(html(&app.admin(), json!({"source": source, "variables": {"x": x}})), expected);
    }
}

#[test]
fn an_address_with_another_scheme_is_left_out_with_a_warning() {
    let app = TestApp::new();
    let cases = [
        ("[url [[x]] a]", "JavaScript:a()", "a", 1),
        ("<a href=\"[[x]]\">", " java\tscript:a()", "<a href=\"\">", 10),
        ("<a href=java[[x]] id=b>", "script:a()", "<a href=\"\" id=b>", 13),
        ("[opentag img src='[[x]]']", "data:,a", "<img src=''>", 19),
    ];
    for (source, x, html, column) in cases {
        let warning = format!("1:{column} An address must be relative or start with http:, https:, mailto: or tel:.");
        assert_eq!(
            render(&app.admin(), json!({"source": source, "variables": {"x": x}})),
            (html.into(), vec![warning])
        );
    }
}

#[test]
fn only_an_admins_source_is_left_unsanitised() {
    let app = TestApp::new();
    let arguments = json!({"source": "<script>a()</script>[opentag b onclick=a()]b[closetag b]"});
    assert_eq!(html(&app.admin(), arguments.clone()), "<script>a()</script><b onclick=a()>b</b>");
    for caller in [app.anonymous(), app.editor("eve", "/", "PUBLISH")] {
        assert_eq!(html(&caller, arguments.clone()), "<b>b</b>");
    }
}

#[test]
fn trust_belongs_to_each_content() {
    let app = TestApp::new();
    let (admin, editor) = (app.admin(), app.editor("eve", "/", "PUBLISH"));
    let template = holding(&[
        ("layout", "[content body]<script src=\"[[site.url]]/a.js\"></script>"),
        ("widget", SCRIPT),
        ("loader", "<script src=\"[[site.url]]/b.js\"></script>"),
        ("opener", "<script>"),
        ("address", "javascript:a()"),
    ]);
    admin.publish("/site", with(template, json!({"kind": "TEMPLATE"})));
    let cases = [
        ("<script>b()</script><i onclick=b()>a", "<i>a</i>"),
        ("<p>[content widget]</p>", "<p><script>a()</script></p>"),
        ("<i title=\"[content widget]\">a</i>", "<i title=\"\">a</i>"),
        ("<a href=\"[content address]\">a</a>", "<a href=\"\">a</a>"),
        ("[content opener]b()</script>a", "a"),
        ("[newsite https://other.example]a[content loader]", "a"),
        ("[unbind core]a", "a"),
    ];
    for (body, expected) in cases {
        editor.publish("/a", with(json!({"template": "/site"}), holding(&[("body", body)])));
        let (html, _) = render(&app.anonymous(), json!({"page": "/a"}));
        assert_eq!(html, format!("{expected}<script src=\"/a.js\"></script>"), "{body}");
    }
}
