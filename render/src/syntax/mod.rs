//! Finds what has the form of a tag. Whether a name is known is decided when it is expanded.

mod literal;
mod scan;

use std::{ops::Range, sync::Arc};

use crate::markup::Format;

/// The tags whose text is never expanded.
pub const VERBATIM: [&str; 2] = ["raw", "code"];
const LONGEST_NAME: usize = 64;

/// A stretch of a source, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// `Document::parse` takes no source whose offsets would not fit.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub whole: Span,
    /// With its modifier.
    pub name: Span,
    pub argument: Span,
    pub body: Option<Span>,
    pub is_variable: bool,
}

impl Node {
    /// The body, or else the argument.
    pub fn text(&self) -> Span {
        self.body.filter(|body| !body.is_empty()).unwrap_or(self.argument)
    }
}

/// A source and its nodes. They form a flat list, so that no depth of brackets costs any stack.
pub struct Document {
    pub source: Arc<str>,
    /// By their start. Those inside a node follow it.
    nodes: Vec<Node>,
}

impl Document {
    pub fn parse(source: Arc<str>, format: Format) -> Self {
        let may_hold_tags = source.contains('[') && u32::try_from(source.len()).is_ok();
        Self { nodes: if may_hold_tags { scan::nodes(&source, format) } else { Vec::new() }, source }
    }

    pub fn without_tags(source: Arc<str>) -> Self {
        Self { source, nodes: Vec::new() }
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.source.len())
    }

    pub fn at(&self, span: Span) -> &str {
        &self.source[span.range()]
    }

    /// The nodes that start in the span, at any depth. Where bodies cross, one may end beyond it.
    pub fn starting_in(&self, span: Span) -> &[Node] {
        if !self.at(span).contains('[') {
            return &[];
        }
        let rest = &self.nodes[self.nodes.partition_point(|node| node.whole.start < span.start)..];
        &rest[..rest.partition_point(|node| node.whole.start < span.end)]
    }

    /// A node's name and modifier.
    pub fn name(&self, node: &Node) -> (&str, Option<&str>) {
        let name = self.at(node.name);
        name.split_once('.').map_or((name, None), |(name, modifier)| (name, Some(modifier)))
    }

    /// The first word and the rest. A word goes on through brackets, and may be in double quotes.
    pub fn split_word(&self, span: Span) -> (Span, Span) {
        let span = trim(&self.source, span);
        let (text, start) = (self.at(span), span.start());
        let rest = |from: usize| trim(&self.source, Span::new(start + from, span.end()));
        if let Some(length) = text.strip_prefix('"').and_then(|quoted| quoted.find('"')) {
            return (Span::new(start + 1, start + 1 + length), rest(length + 2));
        }
        let mut depth = 0usize;
        let ends_word = |byte: u8| {
            depth = (depth + usize::from(byte == b'[')).saturating_sub(usize::from(byte == b']'));
            depth == 0 && byte.is_ascii_whitespace()
        };
        let length = text.bytes().position(ends_word).unwrap_or(text.len());
        (Span::new(start, start + length), rest(length))
    }

    /// The target and the caption of a tag that takes both.
    pub fn target_and_caption(&self, node: &Node) -> (Span, Span) {
        if node.argument.is_empty() {
            return self.split_word(node.text());
        }
        let (target, rest) = self.split_word(node.argument);
        (target, node.body.filter(|body| !body.is_empty()).unwrap_or(rest))
    }

    /// The line and the column of an offset, both counted from 1, the column in characters.
    pub fn position(&self, offset: usize) -> (u32, u32) {
        let before = &self.source[..offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let lines = memchr::memchr_iter(b'\n', before.as_bytes()).count();
        (lines as u32 + 1, before[line_start..].chars().count() as u32 + 1)
    }
}

fn trim(source: &str, span: Span) -> Span {
    let text = source[span.range()].trim_ascii_start();
    let start = span.end() - text.len();
    Span::new(start, start + text.trim_ascii_end().len())
}

/// The length of the name that `text` starts with: a letter, then letters, digits, `_` and `-`.
pub fn name_length(text: &str) -> Option<usize> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let length = text.bytes().take(LONGEST_NAME + 1).take_while(is_plain).count();
    (text.starts_with(|c: char| c.is_ascii_alphabetic()) && length <= LONGEST_NAME).then_some(length)
}
