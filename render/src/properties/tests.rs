//! The cases are random, from a fixed seed.

use proptest::{
    prelude::*,
    sample::select,
    test_runner::{Config, RngAlgorithm, TestRng, TestRunner},
};

use super::{
    FORMATS, OPEN_ENDED, PLACES, is_parsed_soundly, render, runs_no_script, site, source, tags, variable_is_no_markup,
};
use crate::{Format, Registry, markup, references};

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

#[test]
fn any_text_renders_without_a_panic() {
    let case = (any_text(), any_text(), any_text(), select(&FORMATS[..]), any::<bool>());
    check(1500, case, |(text, included, x, format, trusted)| {
        let included = included.replace("[content ", "");
        is_parsed_soundly(&text, format);
        let output = render(&site(&included, &included), source(&text, format, trusted), &x);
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
    let hostile = text_of(prop_oneof![4 => markup_word(), 1 => select(BRACKETS).prop_map(String::from)]);
    check(4000, (select(PLACES), hostile, select(&FORMATS[..2])), |(place, x, format)| {
        variable_is_no_markup(place, &x, format);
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
    check(600, (any_text(), any_text(), select(OPEN_ENDED)), |(text, x, trusted)| runs_no_script(&text, &x, trusted));
}

#[test]
fn what_the_fuzzer_checks_holds_for_texts_of_tags() {
    check(200, (any::<u8>(), any_text(), any_text()), |(choice, text, x)| tags(choice, &format!("{text}|{x}")));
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
