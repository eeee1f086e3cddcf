//! What holds for any text. Seeded tests and the fuzzer both check it.

#[cfg(test)]
mod tests;

use std::{collections::HashMap, sync::Arc};

use async_trait::async_trait;
use futures_util::FutureExt;
use html5gum::{DefaultEmitter, Token, Tokenizer};
use serde_json::Map;

use crate::{
    Budget, Format, Host, Job, Meter, Output, Registry, Result,
    host::{Place, Source},
    references, repoint,
    syntax::{Document, Span},
};

const FORMATS: [Format; 3] = [Format::Html, Format::Markdown, Format::Text];
/// Trusted contents that stop in the middle of their markup.
const OPEN_ENDED: &[&str] = &["<i>[[x]]</i>", "<a title=\"", "<a href=\"", "<a ", "<!--", "<textarea>", "<svg>", "<"];
/// Where a variable can stand.
const PLACES: &[&str] = &[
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

/// The input is a source, and after a `|` the value of `[[x]]`. `choice` picks the format and the surroundings.
pub fn tags(choice: u8, input: &str) {
    let (text, x) = input.split_once('|').unwrap_or((input, input));
    let choice = usize::from(choice);
    let (format, other) = (FORMATS[choice % FORMATS.len()], choice / FORMATS.len());
    is_parsed_soundly(text, format);
    render(&site(x, x), source(text, format, true), x);
    runs_no_script(text, x, OPEN_ENDED[other % OPEN_ENDED.len()]);
    if format != Format::Text {
        variable_is_no_markup(PLACES[other % PLACES.len()], x, format);
    }
}

fn is_parsed_soundly(text: &str, format: Format) {
    let document = Document::parse(text.into(), format);
    let nodes = document.starting_in(document.whole());
    assert!(nodes.is_sorted_by(|before, after| before.whole.start() < after.whole.start()));
    for node in nodes {
        let whole = document.at(node.whole);
        assert!(whole.starts_with('[') && whole.ends_with(']') && !node.name.is_empty(), "{whole:?}");
        let is_inside = |span: Span| node.whole.start() < span.start() && span.end() < node.whole.end();
        let (target, caption) = document.target_and_caption(node);
        for span in [node.name, node.argument, node.text(), target, caption] {
            assert!(document.at(span).is_empty() || is_inside(span), "{span:?} is not in {node:?}");
        }
    }
    let lines = 1..=text.lines().count() as u32;
    let found = references(text, format, true);
    assert!(found.links.iter().all(|link| lines.contains(&link.line)), "{found:?}");
    assert!(found.includes.iter().all(|include| lines.contains(&include.line)), "{found:?}");
    assert_eq!(repoint(text, format, true, &HashMap::new()), text);
}

fn variable_is_no_markup(place: &str, x: &str, format: Format) {
    let [plain, hostile] = ["a", &format!("{x}a")].map(|x| render(&site("", ""), source(place, format, true), x).html);
    assert_eq!(structure(&hostile), structure(&plain), "{hostile}");
}

/// Untrusted text runs none, whatever it includes and whatever includes it.
fn runs_no_script(text: &str, x: &str, trusted: &str) {
    let site = site(trusted, &text.replace("[content untrusted]", ""));
    let layout = r#"<a title="[content untrusted]" href="[content untrusted]">a</a>[content untrusted]"#;
    for source in [source(text, Format::Html, false), source(layout, Format::Html, true)] {
        let html = render(&site, source, x).html;
        let is_live = |it: &String| it.starts_with("on") || ["<script", "<style", "javascript:"].contains(&it.as_str());
        assert!(!structure(&html).iter().any(is_live), "{html}");
    }
}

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
