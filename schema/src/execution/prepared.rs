//! A request that has passed every check and is ready to run.

use std::{collections::HashMap, sync::Arc};

use async_graphql::{
    Name, Pos, Positioned,
    parser::types::{
        DocumentOperations, ExecutableDocument, Field, InlineFragment, OperationDefinition, OperationType, Selection,
        SelectionSet, TypeCondition,
    },
};
use async_graphql_value::ConstValue;

use super::{merge::Step, validate::Call, variables::Variables};

/// A request that has passed every check and is ready to run.
pub struct Prepared {
    pub(super) name: Option<Name>,
    pub(super) kind: OperationType,
    pub(super) steps: Arc<[Step]>,
    pub(super) variables: Variables,
}

/// A field of the operation's root that will run.
pub struct RootField<'a> {
    call: &'a Call,
    variables: &'a Variables,
}

impl Prepared {
    pub fn is_mutation(&self) -> bool {
        self.kind == OperationType::Mutation
    }

    pub fn is_subscription(&self) -> bool {
        self.kind == OperationType::Subscription
    }

    /// The name of the chosen operation, whether or not the request gave it.
    pub fn operation_name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// That of `{ a { b } }` is 2.
    pub fn depth(&self) -> usize {
        fn of(steps: &[Step]) -> usize {
            steps.iter().map(|step| 1 + of(&step.children)).max().unwrap_or(0)
        }
        of(&self.steps)
    }

    /// In the order they run, after fragments, `@skip`, `@include` and merging.
    pub fn root_fields(&self) -> impl Iterator<Item = RootField<'_>> {
        self.steps.iter().map(|step| RootField { call: &step.call, variables: &self.variables })
    }

    /// A request for these root steps with no variables, directives, named fragments or repeated keys, which are
    /// what async-graphql gets wrong.
    pub(super) fn request(&self, steps: &[Step]) -> async_graphql::Request {
        let operation = OperationDefinition {
            ty: self.kind,
            variable_definitions: Vec::new(),
            directives: Vec::new(),
            selection_set: self.selection_set(steps, Pos::default()),
        };
        let operations = DocumentOperations::Single(Positioned::new(operation, Pos::default()));
        let mut request = async_graphql::Request::new(String::new());
        request.set_parsed_query(ExecutableDocument { operations, fragments: HashMap::new() });
        request
    }

    fn selection_set(&self, steps: &[Step], pos: Pos) -> Positioned<SelectionSet> {
        Positioned::new(SelectionSet { items: steps.iter().map(|step| self.selection(step)).collect() }, pos)
    }

    fn selection(&self, Step { call, on, children }: &Step) -> Positioned<Selection> {
        let pos = call.pos;
        let arguments = call.arguments.iter().filter_map(|(name, value)| {
            Some((name.clone(), value.position_node(self.variables.substitute(&value.node)?)))
        });
        let field = Field {
            alias: (call.key != call.name).then(|| Positioned::new(call.key.clone(), pos)),
            name: Positioned::new(call.name.clone(), pos),
            arguments: arguments.collect(),
            directives: Vec::new(),
            selection_set: self.selection_set(children, pos),
        };
        let field = Positioned::new(Selection::Field(Positioned::new(field, pos)), pos);
        let Some(object) = on else { return field };
        let fragment = InlineFragment {
            type_condition: Some(Positioned::new(TypeCondition { on: Positioned::new(object.clone(), pos) }, pos)),
            directives: Vec::new(),
            selection_set: Positioned::new(SelectionSet { items: vec![field] }, pos),
        };
        Positioned::new(Selection::InlineFragment(Positioned::new(fragment, pos)), pos)
    }
}

impl<'a> RootField<'a> {
    /// The name in the schema, never an alias.
    pub fn name(&self) -> &'a str {
        &self.call.name
    }

    /// The coerced value that the request gives. The schema's defaults are not filled in.
    pub fn argument(&self, name: &str) -> Option<ConstValue> {
        let (_, value) = self.call.arguments.iter().find(|(given, _)| given.node == name)?;
        self.variables.substitute(&value.node)?.into_const()
    }
}
