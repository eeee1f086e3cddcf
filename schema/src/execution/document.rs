//! A query that has been parsed and validated: all the work that does not depend on variables.

use std::sync::Arc;

use async_graphql::{
    Name, Positioned,
    parser::types::{ExecutableDocument, OperationDefinition, OperationType},
};

use super::{
    errors::bad_request,
    fragments,
    limits::{Limits, Refusal},
    merge::{Merger, Step},
    parse::parse,
    registry::Types,
    validate::{Mention, Validator},
    variables::{Definitions, Variables},
};

pub(super) struct Document {
    operations: Vec<Operation>,
    /// Roughly the memory held.
    pub bytes: usize,
}

pub(super) struct Operation {
    pub name: Option<Name>,
    pub kind: OperationType,
    pub variables: Definitions,
    plan: Plan,
    bytes: usize,
}

enum Plan {
    Fixed(Arc<[Step]>),
    /// With `@include` or `@skip`, what merges differs from one request to the next.
    Conditional(Vec<Mention>),
}

impl Document {
    pub fn new(query: &str, types: &Types, limits: &Limits) -> Result<Self, Refusal> {
        let parsed = parse(query, limits)?;
        fragments::check(&parsed, limits)?;
        let mut written: Vec<_> = parsed.operations.iter().collect();
        written.sort_by_key(|(_, operation)| operation.pos);
        // One merger, so that the operations share its limit on fields.
        let mut merger = Merger::new(limits, None);
        let operations = written
            .into_iter()
            .map(|(name, operation)| Operation::new(name, operation, &parsed, types, &mut merger))
            .collect::<Result<Vec<_>, _>>()?;
        let bytes = query.len()
            + merger.merged * size_of::<Step>()
            + operations.iter().map(|operation| operation.bytes).sum::<usize>();
        Ok(Self { operations, bytes })
    }

    pub fn operation(&self, name: Option<&str>) -> Result<&Operation, Refusal> {
        let refuse = |message: String| vec![bad_request(message, [])];
        match (name, &self.operations[..]) {
            (None, [only]) => Ok(only),
            (None, _) => Err(refuse("The query has several operations: choose one with operationName.".into())),
            (Some(name), all) => all
                .iter()
                .find(|operation| operation.name.as_deref() == Some(name))
                .ok_or_else(|| refuse(format!("The query has no operation called \"{name}\"."))),
        }
    }
}

impl Operation {
    fn new(
        name: Option<&Name>,
        Positioned { pos, node: written }: &Positioned<OperationDefinition>,
        document: &ExecutableDocument,
        types: &Types,
        merger: &mut Merger,
    ) -> Result<Self, Refusal> {
        let kind = written.ty;
        let root = types.root(kind).ok_or_else(|| vec![bad_request(format!("The schema has no {kind}s."), [*pos])])?;
        let mut validator = Validator::new(types, document);
        let mentions = validator.expand(&written.selection_set.node, root);
        let Validator { mut coercer, mut errors, has_conditions, bytes, .. } = validator;
        if let Some(directive) = written.directives.first() {
            errors.add(directive.pos, || "An operation takes no directive.".into());
        }
        let variables = Definitions::check(&written.variable_definitions, types, &mut coercer, &mut errors);
        errors.finish(coercer.finish())?;

        let steps = merger.merge(&mentions)?;
        let plan = if has_conditions { Plan::Conditional(mentions) } else { Plan::Fixed(steps.into()) };
        Ok(Self { name: name.cloned(), kind, bytes: size_of::<Self>() + bytes + variables.bytes(), variables, plan })
    }

    /// The root fields that will run with these variables.
    pub fn steps(&self, variables: &Variables, limits: &Limits) -> Result<Arc<[Step]>, Refusal> {
        match &self.plan {
            Plan::Fixed(steps) => Ok(steps.clone()),
            Plan::Conditional(mentions) => Ok(Merger::new(limits, Some(variables)).merge(mentions)?.into()),
        }
    }
}
