use deckle_tests::TestApp;
use serde_json::json;

use super::{holding, html, render, with};

#[test]
fn pages_that_share_a_template_each_have_their_own_values_in_one_query() {
    let app = TestApp::new();
    let admin = app.admin();
    let layout = holding(&[("layout", "<h1>[[page.title]]</h1>[content body] [[x]]"), ("head", "[[page.title]]")]);
    admin.publish("/site", with(layout, json!({"kind": "TEMPLATE"})));
    for (path, title) in [("/a", "A"), ("/b", "B")] {
        let input = json!({"title": title, "template": "/site"});
        admin.publish(path, with(input, holding(&[("body", "At [[page.path]].")])));
    }
    let answer = app.anonymous().ok(r#"{
        a: render(page: "/a", variables: {x: 1}) { html }
        b: render(page: "/b", variables: {x: 2}) { html }
        pages { nodes { content(name: "head") { html } } }
    }"#);
    let expected = json!({
        "a": {"html": "<h1>A</h1>At /a. 1"},
        "b": {"html": "<h1>B</h1>At /b. 2"},
        "pages": {"nodes": [{"content": {"html": "A"}}, {"content": {"html": "B"}}]},
    });
    assert_eq!(answer, expected);
}

#[test]
fn a_page_without_a_layout_renders_as_its_body() {
    let app = TestApp::new();
    let admin = app.admin();
    let id = admin.publish("/a", holding(&[("body", "[b live]")]));
    admin.draft("/a", holding(&[("body", "[b draft]")]));
    admin.publish_all(&["/empty"]);
    assert_eq!(html(&admin, json!({"page": id})), "<b>live</b>");
    assert_eq!(html(&admin, json!({"page": "/a", "stage": "DRAFT"})), "<b>draft</b>");
    let warning = r#"null:null The page /empty has no content named "layout" or "body"."#;
    assert_eq!(render(&admin, json!({"page": "/empty"})), (String::new(), vec![warning.into()]));
}

#[test]
fn html_and_text_expand_tags_unless_the_content_says_otherwise() {
    let app = TestApp::new();
    let cases = [
        ("HTML", true, "[b [[page.title]]]", "<b>A &amp; B</b>", "A & B"),
        ("HTML", false, "[b [[page.title]]]", "[b [[page.title]]]", "[b [[page.title]]]"),
        ("MARKDOWN", true, "*[q a]*", "<p><em>“a”</em></p>\n", "“a”"),
        ("TEXT", true, "<i> [b a]", "<p>&lt;i&gt; <b>a</b></p>", "<i> a"),
        ("TEXT", true, "a  [1]\n\nb", "<p>a  [1]</p>\n<p>b</p>", "a  [1]\n\nb"),
    ];
    for (format, expand, source, html, text) in cases {
        let content = json!({"name": "body", "format": format, "expandTags": expand, "source": source});
        app.admin().publish("/a", json!({"title": "A & B", "contents": [content]}));
        let found = app.anonymous().page("/a", "contents { source html text }");
        assert_eq!(found, json!({"contents": [{"source": source, "html": html, "text": text}]}));
    }
}

#[test]
fn a_contents_faults_go_to_the_response_once() {
    let app = TestApp::new();
    app.admin().publish("/a", holding(&[("body", "a\n[[nope]]b")]));
    let answer = app.anonymous().ask(r#"{ page(path: "/a") { contents { html text } } }"#);
    let message = r#"In "body" of /a: There is no variable "nope"."#;
    let expected = json!([{"severity": "WARNING", "message": message, "line": 2, "column": 1}]);
    assert_eq!(answer.0["extensions"]["diagnostics"], expected);
    assert_eq!(answer.data()["page"]["contents"], json!([{"html": "a\nb", "text": "a b"}]));
}

#[test]
fn a_hundred_pages_with_links_and_includes_take_as_many_statements_as_five() {
    let app = TestApp::with(deckle::Builder::new(), &[("cache.rendered_bytes", "0")]);
    let admin = app.admin();
    let footer = holding(&[("footer", "[n target] [nav.breadcrumbs]")]);
    admin.publish("/parts", with(footer, json!({"kind": "LIBRARY", "sharing": "PUBLIC"})));
    let saves = (0..100).map(|n| {
        let body = format!("[link target] [link /{}/page next] [content footer] [[page.author]]", (n + 1) % 100);
        format!(
            r#"t{n}: savePage(path: "/{n}/target", publish: true, input: {{title: "T{n}"}}) {{ id }}
            p{n}: savePage(path: "/{n}/page", publish: true,
                input: {{tags: ["listed"], contents: [{{name: "body", format: HTML, source: "{body}"}}]}}) {{ id }}"#
        )
    });
    admin.ok(&format!("mutation {{ {} }}", saves.collect::<String>()));
    let list = |size: usize| {
        let fields = r#"section { name } content(name: "body") { html }"#;
        app.anonymous().field(&format!(r#"pages(first: {size}, where: {{tag: "listed"}}) {{ nodes {{ {fields} }} }}"#))
    };
    for page in list(100)["nodes"].as_array().unwrap() {
        let (n, html) = (page["section"]["name"].as_str().unwrap(), page["content"]["html"].as_str().unwrap());
        assert_eq!(html.matches(&format!(r#"<a href="/{n}/target">T{n}</a>"#)).count(), 2, "{html}");
    }
    assert_eq!(app.statements(|| list(100)).len(), app.statements(|| list(5)).len());
}

#[test]
fn a_feed_is_well_formed_whatever_its_pages_hold() {
    let app = TestApp::new();
    let (admin, editor) = (app.admin(), app.editor("eve", "/", "PUBLISH"));
    let layout = r#"[newsite https://example.com]
        <?xml version="1.0"?><rss>[foreach/ /blog]<item a="[[page.title]]"><title>[xml [[page.title]]]</title>
        <description>[content body]</description><a>[xml [content body]]</a><b><![CDATA[[content body]]]></b>
        </item>[/foreach]</rss>"#;
    admin.publish("/feed", holding(&[("layout", layout)]));
    let (title, body) = ("<A> & \"B\" ]]>", "a<br>&nbsp;]]>\u{1}");
    admin.publish("/blog/a", with(json!({"title": title}), holding(&[("body", body)])));
    editor.publish("/blog/b", with(json!({"title": title}), holding(&[("body", body)])));

    let xml = html(&app.anonymous(), json!({"page": "/feed"}));
    let document = roxmltree::Document::parse(&xml).unwrap();
    let items: Vec<_> = document.root_element().children().collect();
    assert_eq!(items.len(), 2);
    for (item, body) in items.iter().zip(["a<br>&nbsp;]]>", "a<br>&nbsp;]]&gt;"]) {
        let texts: Vec<_> = item.children().filter(|node| node.is_element()).filter_map(|node| node.text()).collect();
        assert_eq!((item.attribute("a"), texts), (Some(title), vec![title, body, body, body]));
    }
}
