//! Follows HTML or XML as it is written, far enough to say where its end lies.

use std::ops::Range;

use memchr::memchr;

/// The elements in which nothing but their own end tag is markup.
const RAW_TEXT: [&str; 9] =
    ["script", "style", "title", "textarea", "iframe", "noembed", "noframes", "noscript", "xmp"];
const XML_STARTS: [&str; 6] = ["<?xml", "<rss", "<feed", "<urlset", "<item", "<entry"];
/// The elements of feeds that hold HTML as text.
const HTML_HOLDERS: [&str; 4] = ["description", "content:encoded", "content", "summary"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Text,
    RawText,
    /// After `<`.
    TagOpen,
    /// After `</`.
    EndTagOpen,
    TagName,
    BeforeAttribute,
    AttributeName,
    AfterAttributeName,
    BeforeValue,
    /// With its quotation mark.
    Value(Option<u8>),
    /// A comment, a doctype, a processing instruction or CDATA.
    Declaration,
}

#[derive(Default)]
pub struct Position {
    pub state: State,
    /// Where the attribute value or the declaration starts.
    pub start: usize,
    pub is_xml: bool,
    /// How much has been followed.
    pub read: usize,
    element: Range<usize>,
    attribute: Range<usize>,
    /// The element whose raw text this is.
    raw_name: &'static str,
    /// Whether the latest tag ended its element.
    is_ended: bool,
    has_met_tag: bool,
}

impl Position {
    pub fn element_is(&self, html: &str, names: &[&str]) -> bool {
        names.iter().any(|name| html.as_bytes()[self.element.clone()].eq_ignore_ascii_case(name.as_bytes()))
    }

    pub fn attribute<'a>(&self, html: &'a str) -> &'a str {
        &html[self.attribute.clone()]
    }

    pub fn holds_html_as_text(&self, html: &str) -> bool {
        self.is_xml && !self.is_ended && self.element_is(html, &HTML_HOLDERS)
    }

    pub fn is_in_cdata(&self, html: &str) -> bool {
        self.is_xml && self.state == State::Declaration && html[self.start..].starts_with("<![CDATA[")
    }

    /// Reads on to the end, or stops after an attribute's value and gives its range.
    pub fn follow(&mut self, html: &str) -> Option<Range<usize>> {
        let bytes = html.as_bytes();
        while self.read < bytes.len() {
            let awaited = match self.state {
                State::Text | State::RawText => Some(b'<'),
                State::Declaration => Some(b'>'),
                State::Value(quote) => quote,
                _ => None,
            };
            let distance = awaited.map_or(Some(0), |byte| memchr(byte, &bytes[self.read..]));
            let Some(at) = distance.map(|distance| self.read + distance) else { break };
            if self.state == State::RawText && bytes.len() <= at + 2 + self.element.len() {
                // This may yet become the end tag.
                self.read = at;
                return None;
            }
            self.read = at + 1;
            let was_in_value = matches!(self.state, State::Value(_));
            self.state = self.step(html, at);
            if was_in_value && !matches!(self.state, State::Value(_)) {
                return Some(self.start..at);
            }
        }
        self.read = bytes.len();
        None
    }

    fn step(&mut self, html: &str, at: usize) -> State {
        use State::*;
        let byte = html.as_bytes()[at];
        let is_space = byte.is_ascii_whitespace();
        match (self.state, byte) {
            (Text, _) => {
                if !std::mem::replace(&mut self.has_met_tag, true) {
                    self.is_xml = XML_STARTS.iter().any(|start| html[at..].starts_with(start));
                }
                self.start = at;
                TagOpen
            }
            (RawText, _) if self.ends_raw_text(&html.as_bytes()[at..]) => TagOpen,
            (RawText, _) => RawText,
            (Declaration, _) if self.ends_declaration(&html[..=at]) => Text,
            (Declaration, _) => Declaration,
            (TagOpen | EndTagOpen, _) if byte.is_ascii_alphabetic() => {
                (self.is_ended, self.element) = (self.state == EndTagOpen, at..at + 1);
                TagName
            }
            (TagOpen, b'/') => EndTagOpen,
            (TagOpen, b'<') => {
                self.start = at;
                TagOpen
            }
            (EndTagOpen, b'>') => Text,
            (TagOpen, b'!' | b'?') | (EndTagOpen, _) => Declaration,
            (TagOpen, _) => Text,
            (Value(Some(_)), _) => BeforeAttribute,
            (_, b'>') => self.end_tag(html, at),
            (Value(None) | TagName | BeforeAttribute, _) if is_space => BeforeAttribute,
            (Value(None), _) => Value(None),
            (BeforeValue, _) if is_space => BeforeValue,
            (BeforeValue, _) => {
                let quote = matches!(byte, b'"' | b'\'').then_some(byte);
                self.start = at + usize::from(quote.is_some());
                Value(quote)
            }
            (_, b'/') => BeforeAttribute,
            (TagName, _) => {
                self.element.end = at + 1;
                TagName
            }
            (AttributeName | AfterAttributeName, b'=') => BeforeValue,
            (AttributeName | AfterAttributeName, _) if is_space => AfterAttributeName,
            (AttributeName, _) => {
                self.attribute.end = at + 1;
                AttributeName
            }
            (BeforeAttribute | AfterAttributeName, _) => {
                self.attribute = at..at + 1;
                AttributeName
            }
        }
    }

    fn end_tag(&mut self, html: &str, at: usize) -> State {
        self.is_xml = self.is_xml && !self.element_is(html, &["html"]);
        self.is_ended |= self.is_xml && html[..at].ends_with('/');
        let opened = RAW_TEXT.into_iter().find(|name| !self.is_ended && self.element_is(html, &[name]));
        self.raw_name = opened.unwrap_or_default();
        if opened.is_some() { State::RawText } else { State::Text }
    }

    fn ends_raw_text(&self, rest: &[u8]) -> bool {
        let length = self.raw_name.len();
        rest[1] == b'/'
            && rest[2..2 + length].eq_ignore_ascii_case(self.raw_name.as_bytes())
            && (rest[2 + length].is_ascii_whitespace() || matches!(rest[2 + length], b'/' | b'>'))
    }

    fn ends_declaration(&self, html: &str) -> bool {
        let declaration = &html[self.start..];
        if let Some(comment) = declaration.strip_prefix("<!--") {
            declaration.ends_with("-->") || comment.ends_with("--!>")
        } else {
            !self.is_in_cdata(html) || declaration.ends_with("]]>")
        }
    }
}
