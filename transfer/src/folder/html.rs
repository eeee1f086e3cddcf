//! What an HTML file says about itself.

use deckle_render::markup::html_to_text;
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use crate::text::Encoding;

/// How far into a file a declared encoding is looked for. Browsers stop at 1,024 bytes, but front matter comes first.
const DECLARATION_REACH: usize = 4096;

pub struct Document<'a> {
    /// The first heading, else the `<title>`, which tends to hold the site's name too.
    pub title: Option<String>,
    pub description: Option<String>,
    /// The inside of `<body>`, or all of a fragment.
    pub body: &'a str,
}

pub fn read(html: &str) -> Document<'_> {
    let (mut heading, mut title, mut description) = (None, None, None);
    let (mut heading_start, mut title_start) = (None, None);
    let (mut head_end, mut body_start) = (None, None);
    let text = |start: Option<usize>, end: usize| {
        let text = html_to_text(html.get(start?..end)?);
        Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    };
    // Browsers show what follows `</body>` too, so the end is cut only when nothing does.
    let mut closing_tags_start = None;
    for token in tokens(html.as_bytes()) {
        match &token {
            Token::StartTag(tag) => match tag.name.as_slice() {
                [b'h', b'1'..=b'6'] => heading_start = Some(tag.span.end),
                b"title" if body_start.is_none() => title_start = Some(tag.span.end),
                b"body" => body_start = body_start.or(Some(tag.span.end)),
                b"meta" if attribute(tag, "name").is_some_and(|name| name.eq_ignore_ascii_case("description")) => {
                    description = description.or(attribute(tag, "content").filter(|text| !text.is_empty()));
                }
                _ => {}
            },
            Token::EndTag(tag) => match tag.name.as_slice() {
                [b'h', b'1'..=b'6'] => heading = heading.or_else(|| text(heading_start.take(), tag.span.start)),
                b"title" => title = title.or_else(|| text(title_start.take(), tag.span.start)),
                b"head" => head_end = head_end.or(Some(tag.span.end)),
                b"body" | b"html" => {
                    closing_tags_start = closing_tags_start.or(Some(tag.span.start));
                    continue;
                }
                _ => {}
            },
            Token::String(text) if !text.trim_ascii().is_empty() => {}
            _ => continue,
        }
        closing_tags_start = None;
    }
    let inside = |start| html.get(start..closing_tags_start.unwrap_or(html.len()));
    let body = body_start.or(head_end).and_then(inside).map_or(html, str::trim);
    Document { title: heading.or(title), description, body }
}

/// The legacy encoding that a `<meta>` element declares.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declared = tokens(&bytes[..bytes.len().min(DECLARATION_REACH)]).find_map(|token| {
        let Token::StartTag(tag) = token else { return None };
        if tag.name.as_slice() != b"meta" {
            return None;
        }
        let in_content = || Some(attribute(&tag, "content")?.to_lowercase().split_once("charset=")?.1.to_owned());
        Encoding::for_label_no_replacement(attribute(&tag, "charset").or_else(in_content)?.as_bytes())
    });
    // A file that is in Unicode shows it, and an editor that saves in a code page leaves the declaration as it was.
    declared.filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

fn tokens(html: &[u8]) -> impl Iterator<Item = Token<usize>> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(html, emitter).flatten()
}

fn attribute(tag: &StartTag<usize>, name: &str) -> Option<String> {
    tag.attributes.get(name.as_bytes()).map(|value| String::from_utf8_lossy(value).trim().to_owned())
}
