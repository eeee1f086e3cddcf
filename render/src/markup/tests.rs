use super::*;

fn markdown(source: &str) -> String {
    to_html(source, Format::Markdown, false).replace('\n', "")
}

fn html(source: &str) -> String {
    to_html(source, Format::Html, false)
}

#[test]
fn clean_html_is_unchanged() {
    for source in ["<p>Hi</p>", r#"<a href="/x">x</a>"#, r#"<a href="tel:+1" class="c" id="d">é &amp; 語</a>"#] {
        assert_eq!(html(source), source);
    }
}

#[test]
fn only_trusted_markup_keeps_scripts() {
    let source = r#"<p onclick="x()" style="color:red">a</p><script>x()</script>"#;
    assert_eq!(html(source), "<p>a</p>");
    assert_eq!(markdown(source), "<p>a</p>");
    assert_eq!(to_html(source, Format::Html, true), source);
    assert_eq!(to_html(source, Format::Markdown, true), source);
}

#[test]
fn other_schemes_are_dropped() {
    for address in ["javascript:x()", " JaVa&#9;Script:x()", "data:text/html,x", "ftp://example.com/"] {
        assert_eq!(html(&format!(r#"<a href="{address}">x</a><img src="{address}">"#)), "<a>x</a><img>");
    }
    assert_eq!(markdown("[x](javascript:x())"), "<p><a>x</a></p>");
}

#[test]
fn inputs_cannot_be_used() {
    assert_eq!(html(r#"<input type="password" name="p">"#), r#"<input disabled="">"#);
}

#[test]
fn github_extensions_survive_sanitising() {
    assert_eq!(markdown("~~a~~"), "<p><del>a</del></p>");
    assert_eq!(markdown("```rust\nx\n```"), r#"<pre><code class="language-rust">x</code></pre>"#);
    assert_eq!(markdown("- [x] a"), r#"<ul><li><input disabled="" type="checkbox" checked="">a</li></ul>"#);
    assert_eq!(
        markdown("|a|\n|-:|"),
        r#"<table><thead><tr><th style="text-align:right">a</th></tr></thead><tbody></tbody></table>"#
    );
    assert_eq!(
        markdown("a[^N]\n\n[^n]: b"),
        concat!(
            r##"<p>a<sup class="footnote-reference"><a href="#fn:n">1</a></sup></p>"##,
            r#"<div class="footnote-definition" id="fn:n"><sup class="footnote-definition-label">1</sup><p>b</p></div>"#
        )
    );
}

#[test]
fn bare_addresses_become_links() {
    assert_eq!(
        markdown("(https://example.com/a_b_(c)?d=1&e), www.example.org. a@example.com main.rs"),
        concat!(
            r#"<p>(<a href="https://example.com/a_b_(c)?d=1&amp;e">https://example.com/a_b_(c)?d=1&amp;e</a>), "#,
            r#"<a href="http://www.example.org">www.example.org</a>. "#,
            r#"<a href="mailto:a@example.com">a@example.com</a> main.rs</p>"#
        )
    );
}

#[test]
fn addresses_in_code_and_links_stay_text() {
    assert_eq!(markdown("`http://a.example`"), "<p><code>http://a.example</code></p>");
    assert_eq!(markdown("    http://a.example"), "<pre><code>http://a.example</code></pre>");
    for link in ["[http://a.example](/x)", r#"<a href="/x">http://a.example</a>"#] {
        assert_eq!(markdown(link), r#"<p><a href="/x">http://a.example</a></p>"#);
    }
}

#[test]
fn headings_get_ids_in_any_script() {
    for (heading, id) in [("Über uns!", "über-uns"), ("お知らせ", "お知らせ"), ("हिन्दी", "हिन्दी"), ("?", "heading")]
    {
        assert_eq!(markdown(&format!("# {heading}")), format!(r#"<h1 id="{id}">{heading}</h1>"#));
    }
    assert_eq!(markdown("# Set {a, b}"), r#"<h1 id="set-a-b">Set {a, b}</h1>"#);
    assert_eq!(markdown("# A `b` {#c .d}"), r#"<h1 id="c" class="d">A <code>b</code></h1>"#);
}

#[test]
fn heading_ids_are_unique_and_written_ones_win() {
    assert_eq!(
        markdown("# A\n# A\n# A 1\n# B {#a}"),
        r#"<h1 id="a-1">A</h1><h1 id="a-2">A</h1><h1 id="a-1-1">A 1</h1><h1 id="a">B</h1>"#
    );
}

#[test]
fn the_first_heading_is_outside_code() {
    assert_eq!(first_heading("```\n# no\n```\n#\n## *Yes* `it` is {#x}\n# No").as_deref(), Some("Yes it is"));
    assert_eq!(first_heading("text"), None);
}

#[test]
fn text_is_escaped_and_keeps_its_lines() {
    assert_eq!(to_html("a <b>\r\nc & d\n \n\ne\n", Format::Text, true), "<p>a &lt;b&gt;<br>\nc &amp; d</p>\n<p>e</p>");
    assert_eq!(to_html("", Format::Text, false), "");
    assert_eq!(to_text(" a <b>\n", Format::Text), " a <b>\n");
}

#[test]
fn text_has_a_line_for_each_block() {
    let source = "<style>p{}</style> <h1>A &amp;\n <i>b</i>c</h1><script>1<2</script><p>d<br>e<!-- f -->\
                  <table><tr><td>g<td>h</table><pre>i\n  j</pre>";
    assert_eq!(html_to_text(source), "A & bc\nd\ne\ng h\ni\n  j");
    assert_eq!(to_text("# A\n\n*b* [c](/d)\n\n- e\n- f", Format::Markdown), "A\nb c\ne\nf");
}

#[test]
fn endless_nesting_gives_the_text() {
    for opening in ["<div>", "<b>", "<span><div></span>", "<table><td>", "<ul><li>"] {
        let source = opening.repeat(100_000) + "a &lt;b>";
        assert_eq!(html(&source), "<p>a &lt;b&gt;</p>", "{opening}");
    }
    assert_eq!(markdown(&(">".repeat(100_000) + "a")), "<p>a</p>");
    let brackets = "[".repeat(100_000);
    assert_eq!(markdown(&brackets), format!("<p>{brackets}</p>"));
}

#[test]
fn markup_that_would_multiply_gives_the_text() {
    let copied = format!(r#"<p><b title="{}">{}"#, "x".repeat(10_000), "<p>a".repeat(1000));
    assert_eq!(html(&copied), format!("<p>{}</p>", ["a"; 1000].join("<br>\n")));
}

#[test]
fn long_and_sloppy_markup_is_kept() {
    assert_eq!(html(&"<p>a".repeat(5000)), "<p>a</p>".repeat(5000));
    let deep = format!("{}a{}", "<div>".repeat(500), "</div>".repeat(500));
    assert_eq!(html(&deep), deep);
}
