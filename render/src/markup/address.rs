//! The addresses in a source's links and images, with where each is written, so that it can be replaced.

use std::ops::Range;

use html5gum::{DefaultEmitter, Token, Tokenizer};
use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::{Format, parser};
use crate::output::escape;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    /// Without the source's escapes.
    pub text: String,
    written: Range<usize>,
}

/// In the order of the source. What stands in code is no address.
pub fn addresses(source: &str, format: Format) -> Vec<Address> {
    let mut found = Vec::new();
    match format {
        Format::Text => {}
        Format::Html => in_html(source, 0, &mut found),
        Format::Markdown => in_markdown(source, &mut found),
    }
    found.sort_by_key(|address| address.written.start);
    found
}

/// The source with each of its `addresses` for which `replace` has another.
pub fn readdress(source: &str, addresses: &[Address], mut replace: impl FnMut(&str) -> Option<String>) -> String {
    let (mut changed, mut done) = (String::with_capacity(source.len()), 0);
    for Address { text, written } in addresses {
        let Some(before) = source.get(done..written.start) else { continue };
        if let Some(new) = replace(text) {
            changed.push_str(before);
            // So spelt, it can stand in Markdown and in any attribute.
            changed.push_str(&escape::url(&new).replace('(', "%28").replace(')', "%29").replace('&', "&amp;"));
            done = written.end;
        }
    }
    changed + &source[done..]
}

fn in_markdown(source: &str, found: &mut Vec<Address>) {
    let events = parser(source).into_offset_iter();
    for (_, definition) in events.reference_definitions().iter() {
        found.extend(destination(source, definition.span.clone(), "]:", &definition.dest));
    }
    let (mut open, mut read_to) = (Vec::new(), 0);
    for (event, range) in events {
        match event {
            Event::Start(Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) => {
                open.push((link_type == LinkType::Inline).then_some(dest_url));
                read_to = range.start;
                continue;
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                found
                    .extend(open.pop().flatten().and_then(|text| destination(source, read_to..range.end, "](", &text)));
            }
            Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => in_html(&source[range.clone()], range.start, found),
            _ => {}
        }
        read_to = range.end;
    }
}

/// The destination that follows the first `opening` in the range.
fn destination(source: &str, range: Range<usize>, opening: &str, text: &str) -> Option<Address> {
    let rest = source.get(range.clone())?.split_once(opening)?.1.trim_start();
    let start = range.end - rest.len();
    let (mut depth, mut is_escaped) = (0, false);
    let ends = |c: char| {
        let was_escaped = is_escaped;
        is_escaped = c == '\\' && !was_escaped;
        match c {
            _ if was_escaped => return false,
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        depth < 0 || c.is_ascii_whitespace()
    };
    let length = if rest.starts_with('<') { rest.find('>')? + 1 } else { rest.find(ends).unwrap_or(rest.len()) };
    Some(Address { text: text.into(), written: start..start + length })
}

fn in_html(html: &str, offset: usize, found: &mut Vec<Address>) {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        let Token::StartTag(tag) = token else { continue };
        for name in ["href", "src", "poster"] {
            if let Some(value) = tag.attributes.get(name.as_bytes()).filter(|value| !value.is_empty())
                && let Some(Range { start, end }) = value_at(html, value.span.start)
            {
                let text = String::from_utf8_lossy(value).trim().to_owned();
                found.push(Address { text, written: offset + start..offset + end });
            }
        }
    }
}

/// The value of the attribute whose name starts there, without its quotes.
fn value_at(html: &str, name: usize) -> Option<Range<usize>> {
    let rest = html.get(name..)?.split_once('=')?.1.trim_start();
    let start = html.len() - rest.len();
    Some(match rest.chars().next()? {
        quote @ ('"' | '\'') => start + 1..start + 1 + rest[1..].find(quote)?,
        _ => start..start + rest.find(|c: char| c == '>' || c.is_ascii_whitespace())?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(source: &str, format: Format) -> String {
        readdress(source, &addresses(source, format), |text| Some(format!("/to/{text}")))
    }

    #[test]
    fn each_way_to_write_an_address_is_replaced_in_place() {
        for (source, expected) in [
            ("[a](x.md \"t\") ![](y(1).png)", "[a](/to/x.md \"t\") ![](/to/y%281%29.png)"),
            ("[![i](a.png)](b.pdf)", "[![i](/to/a.png)](/to/b.pdf)"),
            ("[`](`](<a b.png>)", "[`](`](/to/a%20b.png)"),
            ("![é][r]\n\n[r]: é\\_.png 'x'", "![é][r]\n\n[r]: /to/é_.png 'x'"),
            (
                "a <img alt=x SRC = 'a.png'> <a href=b?c&amp;d>",
                "a <img alt=x SRC = '/to/a.png'> <a href=/to/b?c&amp;d>",
            ),
            ("<video poster=\"a\"\n src=\"b\"></video>", "<video poster=\"/to/a\"\n src=\"/to/b\"></video>"),
        ] {
            assert_eq!(marked(source, Format::Markdown), expected);
        }
    }

    #[test]
    fn code_and_text_hold_no_address() {
        for (source, format) in [
            ("`[a](b)`\n\n    <img src=a>\n\n```\n![](a)\n```", Format::Markdown),
            ("<script>'<img src=a>'</script><!-- <a href=b> --><a href> src=\"c\"", Format::Html),
            ("[a](b) <img src=a>", Format::Text),
        ] {
            assert_eq!(marked(source, format), source);
        }
    }
}
