//! The examples in `docs/tags.md`.

use std::collections::BTreeSet;

use deckle_render::{Format, Registry, references};
use deckle_tests::TestApp;
use serde_json::json;

use super::{holding, html, render, try_render, with};

const MANUAL: &str = include_str!("../../../../docs/tags.md");

struct Example {
    format: String,
    source: String,
    output: String,
}

fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for block in MANUAL.split("```").skip(1).step_by(2).filter(|block| !block.starts_with("graphql")) {
        let (format, text) = block.split_once('\n').unwrap();
        let lines: Vec<_> = text.lines().collect();
        let runs: Vec<_> = lines.chunk_by(|a, b| a.starts_with('→') == b.starts_with('→')).collect();
        examples.extend(runs.chunks(2).map(|pair| Example {
            format: format.to_uppercase(),
            source: pair[0].join("\n").trim().into(),
            output: pair[1].iter().map(|line| line.strip_prefix("→ ").unwrap()).collect::<Vec<_>>().join("\n"),
        }));
    }
    examples
}

fn site() -> TestApp {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/docs", json!({"title": "Docs"}));
    admin.section("/de", json!({"locale": "de"}));
    let sheets = json!({"title": "Sheets", "description": "Dip & shake.", "position": 2, "attributes": {"minutes": 90},
        "publishedAt": "2009-08-18T08:15:24Z"});
    let pages = [
        ("/", json!({"title": "Home"})),
        ("/about", json!({"title": "About"})),
        ("/docs", json!({"title": "Docs"})),
        ("/docs/pulp", json!({"title": "Pulp", "position": 1, "tags": ["wet"]})),
        ("/docs/sheets", with(sheets, holding(&[("sidebar", "<p>Keep the felts [b damp].</p>")]))),
        ("/docs/drying", with(json!({"title": "Drying", "position": 3}), holding(&[("body", "[cref sheets]")]))),
        ("/de/bogen", json!({"title": "Bogen", "translationOf": "/docs/sheets"})),
    ];
    for (path, input) in pages {
        admin.publish(path, input);
    }
    admin.upload("/docs/sheets", "mould.png", include_bytes!("mould.png"), true);
    app
}

#[test]
fn each_example_gives_its_exact_output() {
    let app = site();
    for Example { format, source, output } in examples() {
        let html = html(&app.admin(), json!({"source": source, "format": format, "page": "/docs/sheets"}));
        assert_eq!(html.trim_end_matches('\n'), output, "{source}");
    }
}

#[test]
fn each_tag_has_an_example() {
    let used: BTreeSet<_> = examples().iter().flat_map(|it| references(&it.source, Format::Html, true).tags).collect();
    let registry = Registry::default();
    assert_eq!(registry.names().filter(|name| !used.contains(*name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn markdown_is_converted_around_tags_and_never_within_values() {
    let app = site();
    let cases = [
        ("[[x]] **[[x]]**", "<p>*a* &lt;b&gt; [b c] <strong>*a* &lt;b&gt; [b c]</strong></p>\n"),
        ("[code *a* _b_] [i _c_]", "<p><code>*a* _b_</code> <i><em>c</em></i></p>\n"),
        ("    [b x]\n\n```\n[[x]]\n```", "<pre><code>[b x]\n</code></pre>\n<pre><code>[[x]]\n</code></pre>\n"),
        ("a [ul [li b]] c", "<p>a </p><ul><li>b</li></ul><p> c</p>\n"),
        ("[more/]\n\n*a*\n\n[/more]", "<details><summary>More</summary>\n<p><em>a</em></p>\n</details>\n"),
        ("[link /about me@example.com]", "<p><a href=\"/about\">me@example.com</a></p>\n"),
        ("https://a.example[br]b", "<p><a href=\"https://a.example\">https://a.example</a><br>b</p>\n"),
        ("[a]([[page.url]]?q=[[page.description]])", "<p><a href=\"/docs/sheets?q=Dip%20%26%20shake.\">a</a></p>\n"),
        ("[foreach/ limit=2]- [[page.title]]\n[/foreach]", "<ul>\n<li>Pulp</li>\n<li>Sheets</li>\n</ul>\n"),
        ("[b Price]: 5", "<p><b>Price</b>: 5</p>\n"),
    ];
    for (source, expected) in cases {
        let variables = json!({"x": "*a* <b> [b c]"});
        let arguments = json!({"source": source, "format": "MARKDOWN", "page": "/docs/sheets", "variables": variables});
        assert_eq!([app.admin(), app.anonymous()].map(|caller| html(&caller, arguments.clone())), [expected; 2]);
    }
}

#[test]
fn a_menu_nests_and_shows_a_section_without_an_index_as_text() {
    let expected = concat!(
        r#"<nav class="nav" aria-label="Menu"><ul><li><a href="/">Home</a></li><li><a href="/about">About</a></li>"#,
        r#"<li><span>de</span><ul><li><a href="/de/bogen">Bogen</a></li></ul></li>"#,
        r#"<li><a href="/docs">Docs</a><ul><li><a href="/docs/pulp">Pulp</a></li>"#,
        r#"<li><a href="/docs/sheets">Sheets</a></li><li><a href="/docs/drying">Drying</a></li></ul></li></ul></nav>"#,
    );
    assert_eq!(html(&site().anonymous(), json!({"source": "[nav]"})), expected);
}

#[test]
fn quotation_marks_dates_and_words_follow_the_locale() {
    let app = TestApp::new();
    let cases = [
        ("de-AT", "„a ‚b‘“ 18.08.09 Mehr"),
        ("es", "“a ‘b’” 18/8/09 Más"),
        ("ca", "«a “b”» 18/8/09 Més"),
        ("fr-CH", "«a ‹b›» 18.08.09 More"),
        ("ja", "「a 『b』」 2009/08/18 More"),
    ];
    for (locale, expected) in cases {
        let arguments = json!({"source": "[q a [q b]] [d 2009-08-18] [msg More]", "locale": locale});
        assert_eq!(html(&app.anonymous(), arguments), expected);
    }
}

#[test]
fn faults_have_a_line_and_a_column_and_the_rest_renders() {
    let app = site();
    let source = "é [[nope]] [content nope]\n [dl 31.02.2009][foreach/ /nope]a[/foreach]\n\
        [foreach/ limit=x]a[/foreach][foreach/][[page.nope]][/foreach][b end]";
    let (html, faults) = render(&app.anonymous(), json!({"source": source, "page": "/docs"}));
    assert_eq!(html, "é  \n \n<b>end</b>");
    let expected = [
        r#"1:3 There is no variable "nope"."#,
        r#"1:12 There is no content "nope"."#,
        r#"2:2 "31.02.2009" is not a date such as 2009-08-18 or 2009-08-18 08:15:24."#,
        r#"2:17 There is no section "/nope"."#,
        r#"3:1 "x" is not a number of pages."#,
        r#"3:40 There is no variable "page.nope"."#,
    ];
    assert_eq!(faults, expected);
}

#[test]
fn bad_arguments_are_named() {
    let app = TestApp::new();
    let cases = [
        (json!({}), "source"),
        (json!({"source": "a", "variables": [1]}), "variables"),
        (json!({"page": "/a/../b"}), "page"),
        (json!({"source": "a", "locale": "not a locale"}), "locale"),
    ];
    for (arguments, field) in cases {
        assert_eq!(try_render(&app.anonymous(), arguments).invalid_fields(), [field]);
    }
}
