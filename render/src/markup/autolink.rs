//! Turns bare web and e-mail addresses in Markdown text into links.

use linkify::{LinkFinder, LinkKind};
use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

/// Longer words are left alone: the finder's time can grow with the square of a word's length.
const LONGEST_WORD: usize = 2048;

/// A rare punctuation mark that ends an address, as an HTML tag does. The placeholders of markup stand between two.
pub const BREAK: char = '\u{2e3a}';

/// Elements written as HTML whose text takes no links.
const LITERAL_ELEMENTS: [&str; 6] = ["a", "code", "pre", "script", "style", "textarea"];

pub fn link_addresses(events: Vec<Event<'_>>) -> Vec<Event<'_>> {
    let mut linked = Vec::with_capacity(events.len());
    let mut open_in_markdown = 0usize;
    let mut open_in_html = 0usize;
    for event in events {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::CodeBlock(_)) => open_in_markdown += 1,
            Event::End(TagEnd::Link | TagEnd::Image | TagEnd::CodeBlock) => open_in_markdown -= 1,
            Event::InlineHtml(tag) if names_literal_element(tag, "<") => open_in_html += 1,
            Event::InlineHtml(tag) if names_literal_element(tag, "</") => open_in_html = open_in_html.saturating_sub(1),
            Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::TableCell | TagEnd::Heading(_)) => open_in_html = 0,
            Event::Text(text) if open_in_markdown + open_in_html == 0 && may_hold_address(text) => {
                push_linked(text, &mut linked);
                continue;
            }
            _ => {}
        }
        linked.push(event);
    }
    linked
}

fn names_literal_element(tag: &str, opening: &str) -> bool {
    let name = tag.strip_prefix(opening).and_then(|rest| rest.split(|c: char| c == '>' || c.is_whitespace()).next());
    name.is_some_and(|name| LITERAL_ELEMENTS.iter().any(|element| name.eq_ignore_ascii_case(element)))
}

fn may_hold_address(text: &str) -> bool {
    text.contains("://") || text.contains("www.") || text.contains('@')
}

fn push_linked(text: &str, events: &mut Vec<Event<'_>>) {
    let mut finder = LinkFinder::new();
    finder.url_must_have_scheme(false);
    let (mut offset, mut written) = (0, 0);
    for word in text.split_inclusive(|c: char| c.is_whitespace() || c == BREAK) {
        let is_searched = word.len() <= LONGEST_WORD && may_hold_address(word);
        let searched = if is_searched { word.trim_end_matches(BREAK) } else { "" };
        for link in finder.links(searched) {
            let Some(target) = target(link.as_str(), link.kind()) else { continue };
            events.extend([
                Event::Text(text[written..offset + link.start()].to_owned().into()),
                Event::Start(Tag::Link {
                    link_type: LinkType::Autolink,
                    dest_url: target.into(),
                    title: "".into(),
                    id: "".into(),
                }),
                Event::Text(link.as_str().to_owned().into()),
                Event::End(TagEnd::Link),
            ]);
            written = offset + link.end();
        }
        offset += word.len();
    }
    events.push(Event::Text(text[written..].to_owned().into()));
}

fn target(address: &str, kind: &LinkKind) -> Option<String> {
    let starts = |prefix: &str| address.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    match kind {
        LinkKind::Email => Some(format!("mailto:{address}")),
        _ if starts("http://") || starts("https://") => Some(address.to_owned()),
        _ if starts("www.") => Some(format!("http://{address}")),
        _ => None,
    }
}
