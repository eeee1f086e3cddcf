//! What holds for any text. The cases are random, from a fixed seed.

use std::sync::Arc;

use async_trait::async_trait;
use deckle_render::{
    Budget, Format, Host, Job, Meter, Output, Registry, Result,
    host::{Place, Source},
    markup, references,
};
use futures_util::FutureExt;
use html5gum::{DefaultEmitter, Token, Tokenizer};
use proptest::{
    prelude::*,
    sample::select,
    test_runner::{Config, RngAlgorithm, TestRng, TestRunner},
};
use serde_json::Map;

const FORMATS: [Format; 3] = [Format::Html, Format::Markdown, Format::Text];

#[rustfmt::skip]
const MARKUP: &[&str] = &[
    "<", ">", "</", "\"", "'", "=", "&", "&#", "&lt;", "/", "\\", "`", "```", "*", "_", "# ", "- ", "(", ")", ":", " ", " ",
    "\n", "\n\n", "\t", "\r", "\0", "é", "⸺", "日", "a", "script", "<p>", "</p>", "<a href=", "<a href=\"", "<script>",
    "</script>", "<style>", "</style>", "<title>", "</title>", "<pre>", "</pre>", "<svg>", "<!--", "-->", "<?xml ?>",
    "<description>", "javascript:", "java", "https://", "www.", "@", "?", " onclick=", "<img src=x onerror=y>",
];

#[rustfmt::skip]
const BRACKETS: &[&str] = &[
    "[", "]", "]", "]", "[[", "]]", "[[x]]", "[[x]]", "[/", "/]", "[content trusted]", "[content untrusted]", "<![CDATA[",
    "2009-08-18", "limit=", "core",
];

/// Has the contents `trusted` and `untrusted`.
struct Site {
    trusted: String,
    untrusted: String,
}

#[async_trait]
impl Host for Site {
    async fn content(&self, _: &Place, name: &str) -> Result<Option<Source>> {
        Ok(match name {
            "trusted" => Some(source(&self.trusted, Format::Html, true)),
            "untrusted" => Some(source(&self.untrusted, Format::Markdown, false)),
            _ => None,
        })
    }
}

fn source(text: &str, format: Format, trusted: bool) -> Source {
    Source { text: text.into(), format, expand_tags: true, trusted, origin: None, content: None }
}

fn site(trusted: &str, untrusted: &str) -> Site {
    Site { trusted: trusted.into(), untrusted: untrusted.into() }
}

fn render(site: &Site, source: Source, x: &str) -> Output {
    let (budget, registry, variables) =
        (Budget::default(), Registry::default(), Map::from_iter([("x".into(), x.into())]));
    let meter = Meter::new(&budget);
    let job = Job { host: site, registry: &registry, meter: &meter, variables: &variables, locale: Some("en") };
    job.render(source, Arc::default()).now_or_never().unwrap().unwrap()
}

fn check<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]));
    let outcome = runner.run(&strategy, |value| {
        property(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

fn text_of(words: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    prop::collection::vec(words, 0..30).prop_map(|words| words.concat())
}

fn markup_word() -> impl Strategy<Value = String> {
    prop_oneof![9 => select(MARKUP).prop_map(String::from), 1 => "[^\\[]"]
}

fn any_text() -> impl Strategy<Value = String> {
    let mut names: Vec<_> = Registry::default().names().map(String::from).collect();
    names.sort();
    let forms = select(&["[%]", "[% ", "[% ", "[%/]", "[%/ ", "[/%]", "[%/ [[x]]][[x]][/%]"][..]);
    let tag = (select(names), forms).prop_map(|(name, form)| form.replace('%', &name));
    text_of(prop_oneof![3 => markup_word(), 2 => select(BRACKETS).prop_map(String::from), 1 => tag])
}

/// Each tag with the names of its attributes, each comment, and each address that would run a script.
fn structure(html: &str) -> Vec<String> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).to_lowercase();
    let mut found = Vec::new();
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) => {
                found.push(format!("<{}", text(&tag.name)));
                for (name, value) in &tag.attributes {
                    let address = text(value).replace(|c| c <= ' ', "");
                    let runs = matches!(&name[..], b"href" | b"src") && address.starts_with("javascript:");
                    found.push(if runs { "javascript:".into() } else { text(name) });
                }
            }
            Token::EndTag(tag) => found.push(format!("</{}", text(&tag.name))),
            Token::Comment(_) => found.push("<!--".into()),
            _ => {}
        }
    }
    found
}

#[test]
fn any_text_renders_without_a_panic() {
    let case = (any_text(), any_text(), any_text(), select(&FORMATS[..]), any::<bool>());
    check(1500, case, |(text, included, x, format, trusted)| {
        let included = included.replace("[content ", "");
        let output = render(&site(&included, &included), source(&text, format, trusted), &x);
        let lines = text.lines().count() as u32;
        assert!(references(&text, format, true).links.iter().all(|link| link.line <= lines));
        assert!(output.bound.is_none(), "{output:?}");
    });
}

#[test]
fn text_without_tags_is_unchanged() {
    let not_tags = ["[1]", "[ ", "]", "a[i] ", "[gallery ids=\"1\"]", "[/b]", "[B x]", "[[1]]", "[br tag]", "[nav.up]"];
    let text = text_of(prop_oneof![3 => markup_word(), 1 => select(not_tags.to_vec()).prop_map(String::from)]);
    check(2000, (text, select(&FORMATS[..]), any::<bool>()), |(text, format, trusted)| {
        let output = render(&site("", ""), source(&text, format, trusted), "");
        assert_eq!(output.html, markup::to_html(&text, format, trusted));
        assert_eq!((output.has_tags, output.warnings), (false, Vec::new()));
    });
}

#[test]
fn no_variable_becomes_markup() {
    let places = [
        "[[x]]",
        "a <[[x]] b <i>c</i>",
        "[b [[x]]] [q [[x]]] [msg [[x]]] [xml <b>[[x]]</b>] [meta [[x]] [[x]]] [link [[x]]]",
        "[url /[[x]] [[x]]]",
        r#"<a title="[[x]]" lang='[[x]]' id=a[[x]] class="b">c</a>"#,
        r#"<a href="[[x]]">a</a><a href=[[x]]a id="b">c</a><img src='[[x]][[x]]'>"#,
        r#"<a href="java[[x]]">a</a><a href="[[x]]script:b">c</a>"#,
        r#"<a onclick="f('[[x]]')" style="color: [[x]]" [[x]]>a</a>"#,
        "<title>[[x]]</title><textarea>[[x]]</textarea><!-- [[x]]> --><i>a</i>",
        r#"[opentag script]f("[[x]]")[closetag script][opentag style]a { b: [[x]] }[closetag style]<i>a</i>"#,
        r#"[opentag a href="[[x]]" title="[[x]]"]a[closetag a]"#,
        "# a [[x]]\n\n*a [[x]] b* [a]([[x]]) ![a [[x]]](/b)\n\n[[x]]",
    ];
    let hostile = text_of(prop_oneof![4 => markup_word(), 1 => select(BRACKETS).prop_map(String::from)]);
    check(4000, (select(places.to_vec()), hostile, select(&FORMATS[..2])), |(place, x, format)| {
        let [plain, hostile] =
            ["a", &format!("{x}a")].map(|x| render(&site("", ""), source(place, format, true), x).html);
        assert_eq!(structure(&hostile), structure(&plain), "{hostile}");
    });
}

#[test]
fn a_variable_reads_as_it_was_given() {
    check(1000, (any_text(), select(&FORMATS[..]), any::<bool>()), |(x, format, trusted)| {
        let x = x.replace(|c: char| c.is_control() || c.is_whitespace() || matches!(c, '\u{fffe}' | '\u{ffff}'), "");
        let html = render(&site("", ""), source("a[[x]]", format, trusted), &x).html;
        assert_eq!(markup::html_to_text(&html), format!("a{x}"));
    });
}

#[test]
fn untrusted_text_runs_no_script_whatever_it_includes_and_whatever_includes_it() {
    let open_ended =
        select(&["<i>[[x]]</i>", "<a title=\"", "<a href=\"", "<a ", "<!--", "<textarea>", "<svg>", "<"][..]);
    check(600, (any_text(), any_text(), open_ended), |(text, x, trusted)| {
        let site = site(trusted, &text.replace("[content untrusted]", ""));
        let layout = r#"<a title="[content untrusted]" href="[content untrusted]">a</a>[content untrusted]"#;
        for source in [source(&text, Format::Html, false), source(layout, Format::Html, true)] {
            let html = render(&site, source, &x).html;
            let is_live =
                |it: &String| it.starts_with("on") || ["<script", "<style", "javascript:"].contains(&it.as_str());
            assert!(!structure(&html).iter().any(is_live), "{html}");
        }
    });
}

#[test]
fn long_runs_of_brackets_neither_overflow_the_stack_nor_stall() {
    let many = 30_000;
    for (start, end) in
        [("[", ""), ("[", "]"), ("[x ", "]"), ("[b/]", ""), ("[raw/]", ""), ("<pre [", ""), ("", "[/b]")]
    {
        let text = start.repeat(many) + &end.repeat(many);
        assert!(render(&site("", ""), source(&text, Format::Html, true), "").html == text, "{start}{end}");
    }
    for (start, end) in
        [("[b ", "]"), ("[b/]", "[/b]"), ("[link ", "]"), ("[xml <", "]"), ("[foreach/ ", "][/foreach]")]
    {
        let text = start.repeat(many) + "x" + &end.repeat(many);
        let bound = render(&site("", ""), source(&text, Format::Html, true), "").bound;
        assert_eq!(bound.unwrap().message, "Tags and includes may nest at most 40 deep.");
        assert_eq!(references(&text, Format::Html, true).tags.len(), 1);
    }
}
