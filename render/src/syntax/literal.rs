//! The places where brackets are ordinary text.

use std::{collections::HashSet, ops::Range};

use pulldown_cmark::{Event, LinkType, Tag};

use crate::markup;

const ELEMENTS: [&str; 4] = ["code", "pre", "script", "style"];

/// What Markdown makes of a source's brackets.
pub struct Markdown {
    /// Last first.
    code: Vec<Range<usize>>,
    /// The opening brackets of links, of their labels and of the definitions that they use.
    links: HashSet<usize>,
}

impl Markdown {
    pub fn read(source: &str) -> Self {
        let (mut code, mut links) = (Vec::new(), HashSet::new());
        let mut events = markup::parser(source).into_offset_iter();
        while let Some((event, range)) = events.next() {
            match event {
                Event::Code(_) | Event::Start(Tag::CodeBlock(_)) => code.push(range),
                Event::Start(Tag::Link { link_type, id, .. } | Tag::Image { link_type, id, .. }) => {
                    let written = &source[range.clone()];
                    links.insert(range.start + usize::from(written.starts_with('!')));
                    if link_type == LinkType::Reference {
                        links.extend(written.rfind('[').map(|label| range.start + label));
                    }
                    links.extend(events.reference_definitions().get(&id).map(|definition| definition.span.start));
                }
                _ => {}
            }
        }
        code.reverse();
        Self { code, links }
    }

    pub fn opens_link(&self, at: usize) -> bool {
        self.links.contains(&at)
    }

    /// The end of the code or the backslash escape that holds `at`. Offsets must be asked for in order.
    pub fn literal_end(&mut self, source: &str, at: usize) -> Option<usize> {
        while self.code.pop_if(|code| code.end <= at).is_some() {}
        let is_escaped = || source[..at].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
        self.code.last().filter(|code| code.start <= at).map(|code| code.end).or_else(|| is_escaped().then_some(at + 1))
    }
}

/// The HTML elements whose content is literal. Their attributes are not.
#[derive(Default)]
pub struct Elements {
    content: Option<Range<usize>>,
    /// The elements whose end tag does not occur again.
    unended: Vec<&'static str>,
}

impl Elements {
    /// Takes note of the `<` at `at`.
    pub fn meet(&mut self, source: &str, at: usize) {
        let named = ELEMENTS.into_iter().find(|name| starts_with_element(&source[at + 1..], name));
        let Some(name) = named.filter(|name| self.content.is_none() && !self.unended.contains(name)) else { return };
        let mut ends = source[at..].match_indices("</").map(|(distance, _)| at + distance);
        match ends.find(|end| starts_with_element(&source[end + 2..], name)) {
            Some(end) => self.content = Some(source[at..end].find('>').map_or(end, |length| at + length)..end),
            None => self.unended.push(name),
        }
    }

    /// The end of the content that holds `at`. Offsets must be asked for in order.
    pub fn literal_end(&mut self, at: usize) -> Option<usize> {
        self.content.take_if(|content| content.start <= at).map(|content| content.end).filter(|end| *end > at)
    }
}

fn starts_with_element(text: &str, name: &str) -> bool {
    let Some((start, rest)) = text.as_bytes().split_at_checked(name.len()) else { return false };
    start.eq_ignore_ascii_case(name.as_bytes())
        && rest.first().is_some_and(|byte| byte.is_ascii_whitespace() || matches!(byte, b'>' | b'/'))
}
