//! Validates selections against the schema, expanding their fragments on the way.
//!
//! async-graphql validates only while it executes, so its verdict cannot be kept for the next request.

use std::sync::Arc;

use async_graphql::{
    Name, Pos, Positioned,
    parser::types::{BaseType, Directive, ExecutableDocument, Field, Selection, SelectionSet, TypeCondition},
};
use async_graphql_value::Value;

use super::{
    coerce::{Coercer, Path, Source},
    cost::{VALUE_BYTES, weigh},
    errors::{Errors, suggestion},
    registry::{Composite, FieldDefinition, Input, Inputs, Types, named, non_null},
};

pub(super) type Arguments = Vec<(Positioned<Name>, Positioned<Value>)>;

/// A field as the query asks for it, with its literals coerced.
pub(super) struct Call {
    pub pos: Pos,
    pub key: Name,
    pub name: Name,
    pub arguments: Arguments,
    pub definition: Arc<FieldDefinition>,
}

impl Call {
    pub fn is_list(&self) -> bool {
        matches!(self.definition.ty.base, BaseType::List(_))
    }
}

/// One mention of a field, with what the fragments around it require.
pub(super) struct Mention {
    pub call: Arc<Call>,
    /// The object types that it applies to.
    pub objects: Arc<[Name]>,
    /// Whether it can be asked of the enclosing field's type directly, with no type condition.
    pub is_direct: bool,
    pub conditions: Vec<Condition>,
    pub children: Vec<Mention>,
}

/// An `@include` or a `@skip`.
#[derive(Clone)]
pub(super) struct Condition {
    pub value: Value,
    pub runs_if: bool,
}

#[derive(Clone)]
struct Scope<'a> {
    /// The type of the enclosing field.
    enclosing: &'a Composite,
    /// The innermost type condition, or else the enclosing type.
    parent: &'a Composite,
    objects: Arc<[Name]>,
    conditions: Vec<Condition>,
}

pub(super) struct Validator<'a> {
    types: &'a Types,
    document: &'a ExecutableDocument,
    pub coercer: Coercer<'a>,
    pub errors: Errors,
    pub has_conditions: bool,
    /// Roughly the memory that the mentions hold.
    pub bytes: usize,
}

impl<'a> Validator<'a> {
    /// The document must have passed `fragments::check`.
    pub fn new(types: &'a Types, document: &'a ExecutableDocument) -> Self {
        let coercer = Coercer::new(types, Source::Literal);
        Self { types, document, coercer, errors: Errors::default(), has_conditions: false, bytes: 0 }
    }

    pub fn expand(&mut self, set: &SelectionSet, ty: &'a Composite) -> Vec<Mention> {
        let scope = Scope { enclosing: ty, parent: ty, objects: ty.objects.clone(), conditions: Vec::new() };
        let mut mentions = Vec::new();
        self.selections(set, &scope, &mut mentions);
        mentions
    }

    fn selections(&mut self, set: &SelectionSet, outer: &Scope<'a>, mentions: &mut Vec<Mention>) {
        for Positioned { pos, node: selection } in &set.items {
            let mut scope = outer.clone();
            self.directives(selection.directives(), &mut scope.conditions);
            let (condition, inner) = match selection {
                Selection::Field(field) => {
                    mentions.extend(self.field(field, scope));
                    continue;
                }
                Selection::InlineFragment(inline) => (inline.node.type_condition.as_ref(), &inline.node.selection_set),
                Selection::FragmentSpread(spread) => {
                    let fragment = &self.document.fragments[&spread.node.fragment_name.node].node;
                    (Some(&fragment.type_condition), &fragment.selection_set)
                }
            };
            if condition.is_none_or(|condition| self.narrow(&mut scope, condition, *pos)) {
                self.selections(&inner.node, &scope, mentions);
            }
        }
    }

    fn narrow(&mut self, scope: &mut Scope<'a>, condition: &Positioned<TypeCondition>, pos: Pos) -> bool {
        let name = &condition.node.on.node;
        let Some(ty) = self.types.composite(name) else {
            self.errors.add(condition.pos, || format!("There is no object, interface or union called \"{name}\"."));
            return false;
        };
        let parent = scope.parent;
        if ty.name != parent.name {
            if !ty.objects.iter().any(|object| parent.objects.contains(object)) {
                self.errors.add(pos, || format!("A fragment on \"{name}\" can never apply to \"{}\".", parent.name));
            }
            scope.objects = scope.objects.iter().filter(|object| ty.objects.contains(object)).cloned().collect();
            scope.parent = ty;
        }
        true
    }

    fn field(&mut self, field: &Positioned<Field>, scope: Scope<'a>) -> Option<Mention> {
        let Scope { enclosing, parent, objects, conditions } = scope;
        let Positioned { pos, node: field } = field;
        let (pos, name, selection) = (*pos, &field.name.node, &field.selection_set.node);
        let Some(definition) = parent.fields.get(name.as_str()) else {
            let hint = || suggestion(name, parent.fields.keys());
            self.errors.add(pos, || format!("Type \"{}\" has no field \"{name}\"{}.", parent.name, hint()));
            return None;
        };
        let arguments = self.arguments(&field.arguments, &definition.arguments, name, pos);
        let ty = &definition.ty;
        if definition.is_leaf != selection.items.is_empty() {
            let rule = if definition.is_leaf { "takes no" } else { "needs a" };
            self.errors.add(pos, || format!("Field \"{name}\" of type {ty} {rule} selection of fields."));
        }
        let children = self.types.composite(named(ty)).map(|ty| self.expand(selection, ty)).unwrap_or_default();
        let is_direct =
            objects.len() == enclosing.objects.len() && (enclosing.is_object || parent.name == enclosing.name);
        self.bytes += 2 * size_of::<Mention>() + size_of::<Call>() + size_of_val(&*conditions) + size_of_val(&*objects);
        let key = field.response_key().node.clone();
        let call = Call { pos, key, name: name.clone(), arguments, definition: definition.clone() };
        Some(Mention { call: call.into(), objects, is_direct, conditions, children })
    }

    fn directives(&mut self, directives: &[Positioned<Directive>], conditions: &mut Vec<Condition>) {
        let mut seen = [false; 2];
        for Positioned { pos, node: directive } in directives {
            let name = &directive.name.node;
            let runs_if = name == "include";
            if !runs_if && name != "skip" {
                self.errors.add(*pos, || format!("A query can use @include and @skip, but not @{name}."));
            } else if std::mem::replace(&mut seen[usize::from(runs_if)], true) {
                self.errors.add(*pos, || format!("@{name} is given twice."));
            } else {
                let takes = Inputs::from([("if".into(), Input { ty: non_null("Boolean"), default: None })]);
                let arguments = self.arguments(&directive.arguments, &takes, name, *pos);
                conditions.extend(arguments.into_iter().map(|(_, value)| Condition { value: value.node, runs_if }));
                self.has_conditions = true;
            }
        }
    }

    fn arguments(&mut self, written: &Arguments, takes: &Inputs, owner: &str, pos: Pos) -> Arguments {
        let mut coerced = Arguments::new();
        for (name, value) in written {
            let path = Path::Root(&name.node);
            self.coercer.pos = name.pos;
            match takes.get(name.node.as_str()) {
                None => self.coercer.unknown(&name.node, takes, format_args!("an argument of {owner}"), path),
                Some(_) if coerced.iter().any(|(earlier, _)| earlier == name) => {
                    self.coercer.misshapen(path, "given twice");
                }
                Some(input) => {
                    let mut value = value.clone();
                    self.coercer.coerce(&mut value.node, &input.ty, input.default.is_some(), path);
                    self.bytes += VALUE_BYTES + weigh(&value.node, VALUE_BYTES, &|_| 0);
                    coerced.push((name.clone(), value));
                }
            }
        }
        self.coercer.pos = pos;
        self.coercer.require(takes, |wanted| coerced.iter().any(|(name, _)| name.node == wanted), None);
        coerced
    }
}
