//! One use of a tag, and the source that it stands in.

use std::sync::Arc;

use super::Fault;
use crate::{
    host::Source,
    syntax::{Document, Node, Span},
};

/// A source that has been parsed.
pub struct Unit {
    pub source: Source,
    pub document: Arc<Document>,
}

impl Unit {
    pub fn fault(&self, offset: Option<usize>, message: String) -> Fault {
        let position = offset.map(|offset| self.document.position(offset));
        Fault { message, origin: self.source.origin.clone(), position }
    }
}

pub struct Call<'a> {
    pub(crate) unit: &'a Unit,
    pub(crate) node: &'a Node,
    pub(crate) name: &'a str,
    pub(crate) modifier: Option<&'a str>,
}

impl<'a> Call<'a> {
    pub(crate) fn new(unit: &'a Unit, node: &'a Node) -> Self {
        let (name, modifier) = unit.document.name(node);
        Self { unit, node, name, modifier }
    }

    /// The body, or else the argument.
    pub(crate) fn text(&self) -> Span {
        self.node.text()
    }

    pub(crate) fn has_text(&self) -> bool {
        !self.text().is_empty()
    }

    /// Whether it is a name alone.
    pub(crate) fn is_bare(&self) -> bool {
        self.modifier.is_none() && !self.has_text()
    }

    pub(crate) fn is_block(&self) -> bool {
        self.modifier.is_none() && self.node.body.is_some()
    }

    pub(crate) fn target_and_caption(&self) -> (Span, Span) {
        self.unit.document.target_and_caption(self.node)
    }

    pub(crate) fn typed(&self, span: Span) -> &'a str {
        self.unit.document.at(span)
    }
}
