//! Measures what a document would be with its fragments expanded, reading each fragment once.

use std::collections::HashMap;

use async_graphql::{
    Name, Positioned,
    parser::types::{ExecutableDocument, FragmentSpread, Selection, SelectionSet},
};

use super::{
    cost::weigh,
    errors::bad_request,
    limits::{Limits, Refusal, at_most},
};

/// Passing this makes it safe to expand every operation: fragments exist, end, and stay within the limits.
pub(super) fn check(document: &ExecutableDocument, limits: &Limits) -> Result<(), Refusal> {
    let mut measurer = Measurer { document, limits, measured: HashMap::new() };
    let mut total = Size::default();
    for (_, operation) in document.operations.iter() {
        total.add(measurer.selections(&operation.node.selection_set.node, 1)?, limits)?;
    }
    let unused = document.fragments.iter().filter(|(name, _)| !measurer.measured.contains_key(name));
    match unused.min_by_key(|(_, fragment)| fragment.pos) {
        Some((name, fragment)) => Err(vec![bad_request(format!("Fragment \"{name}\" is never used."), [fragment.pos])]),
        None => Ok(()),
    }
}

#[derive(Clone, Copy, Default)]
struct Size {
    depth: usize,
    fields: usize,
    aliases: usize,
    /// Of names and values alone.
    bytes: usize,
}

impl Size {
    fn add(&mut self, other: Self, limits: &Limits) -> Result<(), Refusal> {
        self.depth = self.depth.max(other.depth);
        self.fields = self.fields.saturating_add(other.fields);
        self.aliases = self.aliases.saturating_add(other.aliases);
        self.bytes = self.bytes.saturating_add(other.bytes);
        at_most(self.fields, limits.fields, "fields", "The query has too many fields")?;
        at_most(self.aliases, limits.aliases, "aliases", "The query has too many aliases")?;
        at_most(self.bytes, limits.query_bytes, "query_bytes", "The query is too long with its fragments expanded")
    }

    /// The size of a selection without what it selects in turn.
    fn of(selection: &Selection) -> Self {
        let (names, arguments, aliases) = match selection {
            Selection::Field(Positioned { node: field, .. }) => {
                let alias = field.alias.as_ref().map_or(0, |alias| alias.node.len());
                (alias + field.name.node.len(), &field.arguments[..], usize::from(field.alias.is_some()))
            }
            Selection::FragmentSpread(spread) => (spread.node.fragment_name.node.len(), &[][..], 0),
            Selection::InlineFragment(inline) => {
                (inline.node.type_condition.as_ref().map_or(0, |condition| condition.node.on.node.len()), &[][..], 0)
            }
        };
        let directives = selection.directives().iter().map(|directive| &directive.node);
        let arguments = arguments.iter().chain(directives.clone().flat_map(|directive| &directive.arguments));
        let bytes = names
            + directives.map(|directive| directive.name.node.len()).sum::<usize>()
            + arguments.map(|(name, value)| name.node.len() + weigh(&value.node, 1, &|name| name.len())).sum::<usize>();
        Self { depth: 0, fields: 1, aliases, bytes }
    }
}

struct Measurer<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// `None` while the fragment is being measured, which is how a cycle shows.
    measured: HashMap<&'a Name, Option<Size>>,
}

impl<'a> Measurer<'a> {
    fn selections(&mut self, set: &'a SelectionSet, level: usize) -> Result<Size, Refusal> {
        let mut size = Size::default();
        if set.items.is_empty() {
            return Ok(size);
        }
        self.check_level(level)?;
        for Positioned { node: selection, .. } in &set.items {
            let below = match selection {
                Selection::Field(field) => self.selections(&field.node.selection_set.node, level + 1)?,
                Selection::InlineFragment(inline) => self.selections(&inline.node.selection_set.node, level + 1)?,
                Selection::FragmentSpread(spread) => self.spread(spread, level + 1)?,
            };
            self.check_level(level + below.depth)?;
            size.add(Size::of(selection), self.limits)?;
            size.add(below, self.limits)?;
        }
        Ok(Size { depth: size.depth + 1, ..size })
    }

    fn spread(&mut self, spread: &'a Positioned<FragmentSpread>, level: usize) -> Result<Size, Refusal> {
        let name = &spread.node.fragment_name.node;
        let refuse = |problem| vec![bad_request(format!("Fragment \"{name}\" {problem}."), [spread.pos])];
        if let Some(size) = self.measured.get(name) {
            return size.ok_or_else(|| refuse("spreads itself"));
        }
        let fragment = self.document.fragments.get(name).ok_or_else(|| refuse("is not defined"))?;
        if let Some(directive) = fragment.node.directives.first() {
            return Err(vec![bad_request("A fragment's definition takes no directive.", [directive.pos])]);
        }
        self.measured.insert(name, None);
        let size = self.selections(&fragment.node.selection_set.node, level)?;
        self.measured.insert(name, Some(size));
        Ok(size)
    }

    fn check_level(&self, level: usize) -> Result<(), Refusal> {
        at_most(level, self.limits.nesting, "nesting", "The query nests too deeply with its fragments expanded")
    }
}
