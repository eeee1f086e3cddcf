//! Expanded text, in pieces that remember what they are until it is known where they land.

use crate::{bounds::MOST_OUTPUT_BYTES, markup::html_to_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// As the author typed it, in the content's format.
    Source,
    /// Text that must stay text.
    Value,
    /// HTML from a tag. Where no markup can stand, its text does.
    Markup,
    /// A start or end tag that the author spelled out, which stands anywhere.
    Element,
    /// Another content's HTML, which has been sanitised if it needed to be.
    Included {
        /// Whether it was made as HTML, and so cannot be a part of an XML document.
        is_prose: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The offset of the tag that gave it.
    pub origin: Option<u32>,
}

impl Piece<'_> {
    pub fn plain(&self) -> String {
        if matches!(self.kind, Kind::Source | Kind::Value) { self.text.into() } else { html_to_text(self.text) }
    }
}

struct Cut {
    kind: Kind,
    end: usize,
    origin: Option<u32>,
}

#[derive(Default)]
pub struct Fragment {
    text: String,
    cuts: Vec<Cut>,
    overflowed: bool,
}

impl Fragment {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ..Self::default() }
    }

    pub fn push(&mut self, kind: Kind, text: &str) {
        self.push_piece(Piece { kind, text, origin: None });
    }

    pub fn push_piece(&mut self, Piece { kind, text, origin }: Piece<'_>) {
        if self.text.len() + text.len() > MOST_OUTPUT_BYTES {
            self.overflowed = true;
        } else if !text.is_empty() {
            self.text.push_str(text);
            self.cuts.pop_if(|last| kind == Kind::Source && last.kind == kind);
            self.cuts.push(Cut { kind, end: self.text.len(), origin });
        }
    }

    pub fn value(&mut self, text: &str) {
        self.push(Kind::Value, text);
    }

    pub fn markup(&mut self, html: &str) {
        self.push(Kind::Markup, html);
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Whether something was left out because of the bound on output.
    pub fn has_overflowed(&self) -> bool {
        self.overflowed
    }

    /// Gives an origin to the pieces past the length `from` that have none.
    pub fn attribute(&mut self, from: usize, origin: usize) {
        for cut in self.cuts.iter_mut().rev().take_while(|cut| cut.end > from) {
            cut.origin.get_or_insert(origin as u32);
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        self.cuts.iter().scan(0, |start, cut| {
            let text = &self.text[std::mem::replace(start, cut.end)..cut.end];
            Some(Piece { kind: cut.kind, text, origin: cut.origin })
        })
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Without the markup that tags gave.
    pub fn plain(&self) -> String {
        self.pieces().map(|piece| piece.plain()).collect()
    }
}
