//! Writes pieces, each escaped for where it lands.

use std::ops::Range;

use super::{
    escape,
    position::{Position, State},
};
use crate::{
    Result, Stop,
    bounds::MOST_OUTPUT_BYTES,
    fragment::{Kind, Piece},
    markup::html_to_text,
};

#[rustfmt::skip]
const URL_ATTRIBUTES: [&str; 12] = [
    "action", "background", "cite", "data", "formaction", "href", "manifest", "ping", "poster", "src", "srcset",
    "xlink:href",
];
const MISPLACED: &str = "A value cannot be the name of an element or of an attribute.";

pub struct Written {
    pub html: String,
    /// Each with the offset of its tag.
    pub warnings: Vec<(Option<u32>, &'static str)>,
    /// Whether it ends outside any tag, comment or script, so that what follows it keeps its meaning.
    pub is_closed: bool,
}

/// An address that a value has gone into. It is checked once it is whole.
struct Address {
    origin: Option<u32>,
    /// How far it is known to have no query or fragment, or none once it has.
    path_end: Option<usize>,
}

#[derive(Default)]
pub struct Writer {
    html: String,
    position: Position,
    address: Option<Address>,
    warnings: Vec<(Option<u32>, &'static str)>,
    overflowed: bool,
}

impl Writer {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { html: String::with_capacity(bytes + bytes / 8), ..Self::default() }
    }

    pub fn is_between_elements(&self) -> bool {
        self.position.state == State::Text
    }

    pub fn piece(&mut self, piece: Piece<'_>) {
        match piece.kind {
            _ if self.overflowed => {}
            Kind::Source | Kind::Element => self.raw(piece.text),
            Kind::Value => self.value(piece.text, piece.origin),
            Kind::Markup | Kind::Included { .. } => self.markup(piece),
        }
    }

    pub fn raw(&mut self, html: &str) {
        self.overflowed |= self.html.len() + html.len() > MOST_OUTPUT_BYTES;
        if self.overflowed {
            return;
        }
        self.html.push_str(html);
        while let Some(value) = self.position.follow(&self.html) {
            self.check_address(value);
        }
    }

    fn markup(&mut self, piece: Piece<'_>) {
        let position = &self.position;
        let is_prose = piece.kind == Kind::Included { is_prose: true };
        match position.state {
            State::Text if position.holds_html_as_text(&self.html) || (position.is_xml && is_prose) => {
                self.raw(&escape::text(piece.text));
            }
            State::Text => self.raw(piece.text),
            // A `<` that opens nothing, as in `1 <[b 2]`.
            State::TagOpen if piece.text.starts_with('<') => self.raw(piece.text),
            _ if position.is_in_cdata(&self.html) => self.raw(&escape::cdata(piece.text)),
            _ => self.value(&html_to_text(piece.text), piece.origin),
        }
    }

    fn value(&mut self, text: &str, origin: Option<u32>) {
        let is_in = |name| self.position.element_is(&self.html, &[name]);
        let escaped = match self.position.state {
            State::RawText if is_in("script") => escape::script(text),
            State::RawText if is_in("style") => escape::style(text),
            State::Text | State::RawText => escape::text(text),
            State::TagOpen => {
                let (first, rest) = text.split_at(text.ceil_char_boundary(1));
                format!("{}{}", escape::wholly(first), escape::text(rest)).into()
            }
            State::Declaration => escape::declaration(text),
            State::BeforeValue | State::Value(_) => return self.attribute_value(text, origin),
            _ => return self.warnings.push((origin, MISPLACED)),
        };
        self.raw(&escaped);
    }

    fn attribute_value(&mut self, text: &str, origin: Option<u32>) {
        let name = self.position.attribute(&self.html);
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        if URL_ATTRIBUTES.into_iter().any(is) {
            return self.address_part(text, origin);
        }
        let inner = if name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("on")) {
            escape::script(text)
        } else if is("style") {
            escape::style(text)
        } else if is("srcdoc") {
            escape::wholly(text)
        } else {
            text.into()
        };
        let is_quoted = matches!(self.position.state, State::Value(Some(_)));
        self.raw(&if is_quoted { escape::attribute(&inner) } else { escape::unquoted(&inner) });
    }

    fn address_part(&mut self, text: &str, origin: Option<u32>) {
        let start = if self.position.state == State::BeforeValue { self.html.len() } else { self.position.start };
        let address = self.address.get_or_insert(Address { origin, path_end: Some(start) });
        address.path_end =
            address.path_end.filter(|end| !self.html[*end..].contains(['?', '#'])).map(|_| self.html.len());
        let encoded = if address.path_end.is_some() { escape::url(text) } else { escape::url_component(text) };
        self.raw(&escape::text(&encoded));
        self.address.take_if(|_| self.position.state == State::BeforeValue);
    }

    fn check_address(&mut self, value: Range<usize>) {
        let Some(address) = self.address.take() else { return };
        if !escape::is_allowed_url(&self.html[value.clone()]) {
            let empty = if self.html[..value.start].ends_with(['"', '\'']) { "" } else { "\"\"" };
            self.position.read = self.position.read + empty.len() - value.len();
            self.html.replace_range(value, empty);
            self.warnings.push((address.origin, escape::URL_RULE));
        }
    }

    pub fn finish(mut self) -> Result<Written> {
        if self.overflowed {
            return Err(Stop::too_large());
        }
        if matches!(self.position.state, State::Value(_)) {
            self.check_address(self.position.start..self.html.len());
        }

        Ok(Written { is_closed: self.is_between_elements(), html: self.html, warnings: self.warnings })
    }
}
