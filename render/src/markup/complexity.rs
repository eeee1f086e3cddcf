//! Tells whether HTML can be parsed in linear time and space.
//!
//! The HTML parsing algorithm is quadratic in the depth of nesting and in the attributes of one tag, and copies
//! unclosed formatting elements into every later block. The sanitiser cannot be stopped part way, so its parser first
//! runs here, a piece at a time and building nothing. Counting tags instead would be misled by end tags that the
//! parser ignores.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::{StrTendril, TendrilSink};
use html5ever::{Attribute, ParseOpts, QualName, local_name, ns, parse_fragment};

/// The depth at which browsers stop nesting too.
const MAX_DEPTH: usize = 512;
/// The most places in one tag where an attribute could begin. Words in values and comments count as well.
const MAX_WORDS_IN_TAG: usize = 50_000;
/// How much larger than the input the elements and their attributes may be.
const MAX_GROWTH: usize = 8;
const PIECE_BYTES: usize = 1024;

pub fn is_bounded(html: &str) -> bool {
    let cost = Cost::default();
    let context = QualName::new(None, ns!(html), local_name!("div"));
    let mut parser = parse_fragment(&cost, ParseOpts::default(), context, Vec::new(), false);
    let mut words_in_tag = 0;
    let mut rest = html;
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.floor_char_boundary(PIECE_BYTES));
        rest = after;
        parser.process(piece.into());
        words_in_tag = if cost.appended.take() { 0 } else { words_in_tag + count_words(piece) };
        if cost.depth.get() > MAX_DEPTH
            || cost.size.get() > MAX_GROWTH * (html.len() + PIECE_BYTES)
            || words_in_tag > MAX_WORDS_IN_TAG
        {
            return false;
        }
    }
    true
}

fn count_words(piece: &str) -> usize {
    piece.split([' ', '\t', '\n', '\r', '\x0c', '/', '"', '\'']).filter(|word| !word.is_empty()).count()
}

#[derive(Default)]
struct Cost {
    depth: Cell<usize>,
    size: Cell<usize>,
    /// Whether the parser has finished a node since this was last reset.
    appended: Cell<bool>,
}

struct Node {
    name: QualName,
    depth: Cell<usize>,
    holds_html_in_mathml: bool,
}

impl Node {
    fn unnamed() -> Rc<Self> {
        let name = QualName::new(None, ns!(), local_name!(""));
        Rc::new(Self { name, depth: Cell::new(0), holds_html_in_mathml: false })
    }
}

impl Cost {
    fn place(&self, child: NodeOrText<Rc<Node>>, depth: usize) {
        self.appended.set(true);
        if let NodeOrText::AppendNode(node) = child {
            node.depth.set(depth.max(node.depth.get()));
            self.depth.set(depth.max(self.depth.get()));
        }
    }

    fn grow(&self, bytes: usize) {
        self.size.set(self.size.get().saturating_add(bytes));
    }
}

impl TreeSink for &Cost {
    type Handle = Rc<Node>;
    type Output = ();
    type ElemName<'a>
        = &'a QualName
    where
        Self: 'a;

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, flags: ElementFlags) -> Rc<Node> {
        self.grow(name.local.len() + 2 + attributes.iter().map(|a| a.name.local.len() + a.value.len()).sum::<usize>());
        Rc::new(Node { name, depth: Cell::new(0), holds_html_in_mathml: flags.mathml_annotation_xml_integration_point })
    }

    fn append(&self, parent: &Rc<Node>, child: NodeOrText<Rc<Node>>) {
        self.place(child, parent.depth.get() + 1);
    }

    fn append_before_sibling(&self, sibling: &Rc<Node>, child: NodeOrText<Rc<Node>>) {
        self.place(child, sibling.depth.get());
    }

    fn append_based_on_parent_node(&self, table: &Rc<Node>, _: &Rc<Node>, child: NodeOrText<Rc<Node>>) {
        self.place(child, table.depth.get() + 1);
    }

    /// Each repeated `<html>` tag is compared with the attributes of all the earlier ones.
    fn add_attrs_if_missing(&self, _: &Rc<Node>, attributes: Vec<Attribute>) {
        self.grow(PIECE_BYTES + attributes.len() * 64);
    }

    fn elem_name<'a>(&'a self, node: &'a Rc<Node>) -> &'a QualName {
        &node.name
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &Rc<Node>) -> bool {
        node.holds_html_in_mathml
    }

    fn same_node(&self, a: &Rc<Node>, b: &Rc<Node>) -> bool {
        Rc::ptr_eq(a, b)
    }

    fn get_template_contents(&self, template: &Rc<Node>) -> Rc<Node> {
        Rc::clone(template)
    }

    fn get_document(&self) -> Rc<Node> {
        Node::unnamed()
    }

    fn create_comment(&self, _: StrTendril) -> Rc<Node> {
        Node::unnamed()
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> Rc<Node> {
        Node::unnamed()
    }

    fn finish(self) {}
    fn parse_error(&self, _: Cow<'static, str>) {}
    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}
    fn set_quirks_mode(&self, _: QuirksMode) {}
    fn remove_from_parent(&self, _: &Rc<Node>) {}
    fn reparent_children(&self, _: &Rc<Node>, _: &Rc<Node>) {}
}
