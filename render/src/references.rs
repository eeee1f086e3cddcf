//! What a source refers to, read without expanding it.

use std::collections::{BTreeMap, BTreeSet};

use html5gum::{DefaultEmitter, Token, Tokenizer};
use pulldown_cmark::{Event, LinkType, Tag};

use crate::{
    markup::{self, Format},
    syntax::{Document, Span, VERBATIM},
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct References {
    /// In the order of the source. A target that holds a tag or a variable is left out.
    pub links: Vec<Link>,
    /// Each included content where it is first named. What a loop includes belongs to other pages, and is left out.
    pub includes: Vec<Include>,
    /// Every name that is used in the form of a tag, known or not, without its modifier.
    pub tags: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Include {
    pub name: String,
    /// Counted from 1.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// As written, with any `?query` and `#fragment`.
    pub target: String,
    /// Counted from 1.
    pub line: u32,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum LinkKind {
    /// `[link]`
    Path,
    /// `[cref]`
    CrossReference,
    /// `[n]`
    Name,
    /// A Markdown link or an `<a href>`, to any address.
    Plain,
}

/// A link and the offset where it starts.
type Found = (usize, LinkKind, String);

pub fn references(source: &str, format: Format, expand_tags: bool) -> References {
    let mut references = References::default();
    let mut found = plain_links(source, format);
    if expand_tags {
        let document = Document::parse(source.into(), format);
        found.retain(|(_, _, target)| !target.contains("[["));
        let (includes, mut line_at) = (read_tags(&document, &mut references, &mut found), lines(source));
        references.includes = includes.into_iter().map(|(at, name)| Include { name, line: line_at(at) }).collect();
    }
    found.sort();
    let mut line_at = lines(source);
    references.links = found.into_iter().map(|(at, kind, target)| Link { target, line: line_at(at), kind }).collect();
    references
}

/// Gives the line of each offset, which must not decrease.
fn lines(source: &str) -> impl FnMut(usize) -> u32 {
    let (mut line, mut counted) = (1, 0);
    move |offset| {
        line += memchr::memchr_iter(b'\n', &source.as_bytes()[counted..offset]).count() as u32;
        counted = offset;
        line
    }
}

/// Returns the includes by their offset.
fn read_tags(document: &Document, references: &mut References, found: &mut Vec<Found>) -> BTreeMap<usize, String> {
    let mut includes = BTreeMap::new();
    let (mut read_to, mut loop_end) = (0, 0);
    for node in document.starting_in(document.whole()).iter().filter(|node| !node.is_variable) {
        if node.whole.start() < read_to {
            continue;
        }
        let (name, modifier) = document.name(node);
        if !references.tags.contains(name) {
            references.tags.insert(name.into());
        }
        let kind = match (name, modifier) {
            ("link", None) => Some(LinkKind::Path),
            ("cref", None) => Some(LinkKind::CrossReference),
            ("n", None) => Some(LinkKind::Name),
            ("content", None) if node.whole.start() >= loop_end => None,
            _ => {
                loop_end = if name == "foreach" { loop_end.max(node.whole.end()) } else { loop_end };
                read_to = if VERBATIM.contains(&name) { node.whole.end() } else { read_to };
                continue;
            }
        };
        // Looking no further than the first nested tag keeps deep nesting linear.
        let text = if node.argument.is_empty() { node.text() } else { node.argument };
        let fixed = Span::new(text.start(), document.at(text).find('[').map_or(text.end(), |at| text.start() + at));
        let word = if kind.is_some() { document.split_word(fixed).0 } else { fixed };
        let target = document.at(word).trim();
        if target.is_empty() || (fixed != text && word.end() == fixed.end()) {
            continue;
        }
        match kind {
            Some(kind) => found.push((node.whole.start(), kind, target.into())),
            None => _ = includes.entry(target).or_insert(node.whole.start()),
        }
    }
    includes.into_iter().map(|(name, offset)| (offset, name.into())).collect()
}

fn plain_links(source: &str, format: Format) -> Vec<Found> {
    let mut found = Vec::new();
    match format {
        Format::Text => {}
        Format::Html => anchors(source, 0, &mut found),
        Format::Markdown => {
            for (event, range) in markup::parser(source).into_offset_iter() {
                match event {
                    Event::Start(Tag::Link { link_type, dest_url, .. }) if link_type != LinkType::Email => {
                        found.push((range.start, LinkKind::Plain, dest_url.into_string()));
                    }
                    Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                        anchors(&source[range.clone()], range.start, &mut found);
                    }
                    _ => {}
                }
            }
        }
    }
    found
}

fn anchors(html: &str, offset: usize, found: &mut Vec<Found>) {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        if let Token::StartTag(tag) = token
            && tag.name.as_slice() == b"a"
            && let Some(href) = tag.attributes.get(b"href".as_slice())
        {
            let start = offset + tag.span.start.min(html.len());
            found.push((start, LinkKind::Plain, String::from_utf8_lossy(href).trim().to_owned()));
        }
    }
}
