//! Pairs brackets, and the two ends of bodies, in one pass.

use std::collections::HashMap;

use super::{
    Node, Span, VERBATIM,
    literal::{Elements, Markdown},
    name_length, trim,
};
use crate::markup::Format;

const LONGEST_VARIABLE: usize = 255;

struct Scanner<'s> {
    source: &'s str,
    markdown: Option<Markdown>,
    /// The brackets that are open, in runs, so that a long run takes no memory.
    brackets: Vec<Span>,
    /// By name, the tags that wait for the end of their body.
    bodies: HashMap<&'s str, Vec<Node>>,
    /// The verbatim tags whose end does not occur again.
    unended: Vec<&'s str>,
    nodes: Vec<Node>,
}

pub fn nodes(source: &str, format: Format) -> Vec<Node> {
    let markdown = (format == Format::Markdown).then(|| Markdown::read(source));
    let (brackets, bodies, unended, nodes) = Default::default();
    let mut scanner = Scanner { source, markdown, brackets, bodies, unended, nodes };
    let mut elements = Elements::default();
    let mut cursor = 0;
    while let Some(at) = next_sign(source, cursor) {
        cursor = at + 1;
        let in_markdown = scanner.markdown.as_mut().and_then(|markdown| markdown.literal_end(source, at));
        if let Some(end) = in_markdown.or_else(|| elements.literal_end(at)) {
            cursor = end;
            continue;
        }
        match source.as_bytes()[at] {
            b'[' => scanner.open(at),
            b']' => cursor = scanner.close(at).unwrap_or(cursor),
            _ if format == Format::Text || scanner.is_in_verbatim() => {}
            _ => elements.meet(source, at),
        }
    }
    scanner.nodes.sort_by_key(|node| node.whole.start);
    scanner.nodes
}

fn next_sign(source: &str, from: usize) -> Option<usize> {
    let rest = source.as_bytes().get(from..)?;
    if matches!(rest.first()?, b'[' | b']') {
        return Some(from);
    }
    memchr::memchr3(b'[', b']', b'<', rest).map(|distance| from + distance)
}

impl<'s> Scanner<'s> {
    fn is_in_verbatim(&self) -> bool {
        let Some(inside) = self.brackets.last().map(|run| &self.source[run.end()..]) else { return false };
        name_length(inside).is_some_and(|length| VERBATIM.contains(&&inside[..length]))
    }

    fn open(&mut self, at: usize) {
        match self.brackets.last_mut() {
            Some(run) if run.end() == at => run.end += 1,
            _ => self.brackets.push(Span::new(at, at + 1)),
        }
    }

    /// Takes the `]` at `close`. Returns where to go on, if that is past a verbatim body.
    fn close(&mut self, close: usize) -> Option<usize> {
        let run = self.brackets.last_mut()?;
        run.end -= 1;
        let open = run.end();
        self.brackets.pop_if(|run| run.is_empty());
        if self.markdown.as_ref().is_some_and(|markdown| markdown.opens_link(open)) {
            return None;
        }
        let source = self.source;
        let (inside, whole) = (&source[open + 1..close], Span::new(open, close + 1));
        if let Some(name) = inside.strip_prefix('/') {
            name_length(name).filter(|length| *length == name.len())?;
            let node = self.bodies.get_mut(name).and_then(Vec::pop)?;
            self.push_with_body(node, whole);
        } else if is_variable(inside) {
            // The inner pair of brackets is no tag.
            self.nodes.pop_if(|inner| inner.whole.start() == open + 1);
            let name = Span::new(open + 2, close - 1);
            self.nodes.push(Node { whole, name, argument: Span::default(), body: None, is_variable: true });
        } else {
            let (node, has_body) = head(source, whole)?;
            if has_body {
                return self.open_body(node);
            }
            self.nodes.push(node);
        }
        None
    }

    fn open_body(&mut self, node: Node) -> Option<usize> {
        let source = self.source;
        let written = &source[node.name.range()];
        if !VERBATIM.contains(&written) {
            self.bodies.entry(written.split('.').next()?).or_default().push(node);
            return None;
        }
        if self.unended.contains(&written) {
            return None;
        }
        let end = format!("[/{written}]");
        let Some(start) = source[node.whole.end()..].find(&end).map(|length| node.whole.end() + length) else {
            self.unended.push(written);
            return None;
        };
        self.push_with_body(node, Span::new(start, start + end.len()));
        Some(start + end.len())
    }

    fn push_with_body(&mut self, node: Node, end: Span) {
        let body = Some(Span::new(node.whole.end(), end.start()));
        self.nodes.push(Node { whole: Span::new(node.whole.start(), end.end()), body, ..node });
    }
}

/// Reads `[name.modifier/ argument]`, and whether it has the slash.
fn head(source: &str, whole: Span) -> Option<(Node, bool)> {
    let (start, end) = (whole.start() + 1, whole.end() - 1);
    let mut name_end = start + name_length(&source[start..end])?;
    if let Some(modifier) = source[name_end..end].strip_prefix('.') {
        name_end += 1 + name_length(modifier)?;
    }
    let has_body = source[name_end..end].starts_with('/');
    let rest = Span::new(name_end + usize::from(has_body), end);
    if !source[rest.range()].bytes().next().is_none_or(|byte| byte.is_ascii_whitespace()) {
        return None;
    }
    let (name, argument) = (Span::new(start, name_end), trim(source, rest));
    Some((Node { whole, name, argument, body: None, is_variable: false }, has_body))
}

/// Whether the inside of a pair of brackets is `[name]`, with a name such as `page.title`.
fn is_variable(inside: &str) -> bool {
    let name = inside.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    name.is_some_and(|name| {
        name.len() <= LONGEST_VARIABLE
            && name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
    })
}
