//! Merges the mentions of each response key into one field, so that nothing runs twice.

use std::sync::Arc;

use async_graphql::{
    Name,
    parser::types::{BaseType, Type},
};
use async_graphql_value::Value;
use indexmap::IndexMap;

use super::{
    errors::bad_request,
    limits::{Limits, Refusal, at_most},
    validate::{Call, Mention},
    variables::Variables,
};

/// A field that will run. No other step with its response key applies to the same object.
pub(super) struct Step {
    pub call: Arc<Call>,
    /// The one object type that it runs on, or `None` for all.
    pub on: Option<Name>,
    pub children: Vec<Step>,
}

/// A mention, and its place among those of its selection.
type Placed<'a> = (usize, &'a Mention);

pub(super) struct Merger<'a> {
    limits: &'a Limits,
    /// Decides `@include` and `@skip`. Without it every field is kept, and conflicts are looked for.
    variables: Option<&'a Variables>,
    /// Mentions merged so far. Below an interface or a union, one may be merged once for each object type.
    pub merged: usize,
}

impl<'a> Merger<'a> {
    pub fn new(limits: &'a Limits, variables: Option<&'a Variables>) -> Self {
        Self { limits, variables, merged: 0 }
    }

    pub fn merge(&mut self, mentions: &[Mention]) -> Result<Vec<Step>, Refusal> {
        let mentions: Vec<_> = mentions.iter().collect();
        if self.variables.is_none() {
            check_shapes(&mentions)?;
        }
        self.selection(mentions)
    }

    fn selection(&mut self, mut mentions: Vec<&Mention>) -> Result<Vec<Step>, Refusal> {
        mentions.retain(|mention| self.runs(mention));
        let mut steps = Vec::new();
        for group in by_key(&mentions) {
            if group.iter().all(|(_, mention)| mention.is_direct) {
                steps.push(self.step(&group, None)?);
                continue;
            }
            let mut by_object = IndexMap::<&Name, Vec<Placed>>::new();
            for placed in &group {
                placed.1.objects.iter().for_each(|object| by_object.entry(object).or_default().push(*placed));
            }
            for (object, group) in by_object {
                steps.push(self.step(&group, Some(object))?);
            }
        }
        steps.sort_by_key(|(place, _)| *place);
        Ok(steps.into_iter().map(|(_, step)| step).collect())
    }

    fn step(&mut self, group: &[Placed], on: Option<&Name>) -> Result<(usize, Step), Refusal> {
        self.merged += group.len();
        at_most(self.merged, self.limits.fields, "fields", "The query has too many fields over its possible types")?;
        let (place, first) = group[0];
        if self.variables.is_none() {
            group[1..].iter().try_for_each(|(_, other)| check_same_call(&first.call, &other.call))?;
        }
        let children = self.selection(children_of(group))?;
        Ok((place, Step { call: first.call.clone(), on: on.cloned(), children }))
    }

    fn runs(&self, mention: &Mention) -> bool {
        self.variables.is_none_or(|variables| {
            mention.conditions.iter().all(|it| variables.resolve(&it.value) == Some(&Value::Boolean(it.runs_if)))
        })
    }
}

fn by_key<'a>(mentions: &[&'a Mention]) -> impl Iterator<Item = Vec<Placed<'a>>> + use<'a> {
    let mut groups = IndexMap::<&Name, Vec<Placed>>::new();
    for (place, mention) in mentions.iter().copied().enumerate() {
        groups.entry(&mention.call.key).or_default().push((place, mention));
    }
    groups.into_values()
}

fn children_of<'a>(group: &[Placed<'a>]) -> Vec<&'a Mention> {
    group.iter().flat_map(|(_, mention)| &mention.children).collect()
}

fn check_same_call(first: &Call, other: &Call) -> Result<(), Refusal> {
    if first.name != other.name {
        return Err(conflict(first, other, &format!("names both \"{}\" and \"{}\"", first.name, other.name)));
    }
    let same_arguments = first.arguments.len() == other.arguments.len()
        && first.arguments.iter().all(|argument| other.arguments.contains(argument));
    if same_arguments { Ok(()) } else { Err(conflict(first, other, "is asked for with different arguments")) }
}

/// One key has one shape even on objects of different types, so that a client can give it a type.
fn check_shapes(mentions: &[&Mention]) -> Result<(), Refusal> {
    for group in by_key(mentions) {
        let first = &group[0].1.call;
        for (_, Mention { call: other, .. }) in &group[1..] {
            let (ours, theirs) = (&first.definition, &other.definition);
            if !same_shape(&ours.ty, &theirs.ty, ours.is_leaf || theirs.is_leaf) {
                return Err(conflict(first, other, &format!("has both the types {} and {}", ours.ty, theirs.ty)));
            }
        }
        check_shapes(&children_of(&group))?;
    }
    Ok(())
}

fn same_shape(one: &Type, other: &Type, is_leaf: bool) -> bool {
    one.nullable == other.nullable
        && match (&one.base, &other.base) {
            (BaseType::List(one), BaseType::List(other)) => same_shape(one, other, is_leaf),
            (BaseType::Named(one), BaseType::Named(other)) => !is_leaf || one == other,
            _ => false,
        }
}

fn conflict(first: &Call, other: &Call, problem: &str) -> Refusal {
    let message = format!("The key \"{}\" {problem}. Give each field its own alias.", first.key);
    vec![bad_request(message, [first.pos, other.pos])]
}
