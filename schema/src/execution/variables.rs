//! An operation's variables: their definitions, checked once, and their values, bound for each request.

use async_graphql::{
    Name, Pos, Positioned,
    parser::types::{BaseType, Type, VariableDefinition},
};
use async_graphql_value::Value;
use indexmap::IndexMap;
use serde_json::{Map, Value as Json};

use super::{
    coerce::{Coercer, Path, Source, Usage},
    cost::{VALUE_BYTES, weigh},
    errors::Errors,
    limits::Refusal,
    registry::{Kind, Types, named},
};

pub(super) struct Definitions(IndexMap<Name, Definition>);

struct Definition {
    pos: Pos,
    ty: Type,
    default: Option<Value>,
    /// Where it is first used. Faults are named from there, as the service names its own.
    path: Option<String>,
    /// Whether it is used where null is not allowed, which a default on either side makes legal.
    refuses_null: bool,
}

impl Definitions {
    /// Checks the definitions against the usages that `coercer` has met.
    pub fn check(
        written: &[Positioned<VariableDefinition>],
        types: &Types,
        coercer: &mut Coercer,
        errors: &mut Errors,
    ) -> Self {
        // After a fault some values went unread, so a variable may only seem unused.
        let all_read = errors.is_empty() && !coercer.has_faults();
        let mut definitions = IndexMap::new();
        for Positioned { pos, node: variable } in written {
            let (name, ty) = (&variable.name.node, &variable.var_type.node);
            let mut default = variable.default_value.as_ref().map(|value| value.node.clone().into_value());
            if matches!(types.get(named(ty)), None | Some(Kind::Composite(_))) {
                errors.add(*pos, || format!("Variable ${name} has the type {ty}, which is not an input type."));
            } else if let Some(default) = &mut default {
                coercer.pos = *pos;
                coercer.coerce(default, ty, false, Path::Root(name));
            }
            if let Some(directive) = variable.directives.first() {
                errors.add(directive.pos, || "A variable takes no directive.".into());
            }
            let definition = Definition { pos: *pos, ty: ty.clone(), default, path: None, refuses_null: false };
            if definitions.insert(name.clone(), definition).is_some() {
                errors.add(*pos, || format!("Variable ${name} is defined twice."));
            }
        }
        for usage in coercer.usages.drain(..) {
            match definitions.get_mut(&usage.name) {
                Some(definition) => definition.use_at(usage, errors),
                None => errors.add(usage.pos, || format!("Variable ${} is not defined.", usage.name)),
            }
        }
        for (name, unused) in definitions.iter().filter(|(_, definition)| all_read && definition.path.is_none()) {
            errors.add(unused.pos, || format!("Variable ${name} is never used."));
        }
        Self(definitions)
    }

    /// Roughly the memory held.
    pub fn bytes(&self) -> usize {
        let default = |it: &Definition| it.default.as_ref().map_or(0, |value| weigh(value, VALUE_BYTES, &|_| 0));
        self.0.values().map(|definition| 2 * size_of::<Definition>() + default(definition)).sum()
    }

    /// Coerces the values of one request. Their nesting must have been checked.
    pub fn bind(&self, mut given: Map<String, Json>, types: &Types) -> Result<Variables, Refusal> {
        let mut coercer = Coercer::new(types, Source::Json);
        let mut bound = IndexMap::with_capacity(self.0.len());
        for (name, definition) in &self.0 {
            let (ty, path) = (&definition.ty, Path::Root(definition.path.as_deref().unwrap_or(name)));
            coercer.pos = definition.pos;
            let value = match (given.get_mut(name.as_str()), &definition.default) {
                (Some(json), _) => {
                    let mut value = from_json(json.take());
                    coercer.coerce(&mut value, ty, false, path);
                    value
                }
                (None, Some(default)) => default.clone(),
                (None, None) => {
                    if !ty.nullable {
                        coercer.misshapen(path, format_args!("the variable ${name} of type {ty} is required"));
                    }
                    continue;
                }
            };
            if ty.nullable && definition.refuses_null && matches!(value, Value::Null) {
                coercer.misshapen(path, format_args!("the variable ${name} may be left out, but not be null"));
            }
            bound.insert(name.clone(), Bound { bytes: weigh(&value, VALUE_BYTES, &|_| 0), value });
        }
        coercer.finish().map_or(Ok(Variables(bound)), |error| Err(vec![error]))
    }
}

impl Definition {
    fn use_at(&mut self, usage: Usage, errors: &mut Errors) {
        if let Some(expected) = &usage.expected {
            let has_default = usage.has_default || self.default.as_ref().is_some_and(|value| *value != Value::Null);
            if !(fits_base(&self.ty, expected) && (expected.nullable || !self.ty.nullable || has_default)) {
                let (name, ty, path) = (&usage.name, &self.ty, &usage.path);
                errors.add(usage.pos, || format!("Variable ${name} has the type {ty}, but {path} takes {expected}."));
            }
            self.refuses_null |= !expected.nullable;
        }
        self.path.get_or_insert(usage.path);
    }
}

fn fits_base(given: &Type, expected: &Type) -> bool {
    match (&given.base, &expected.base) {
        (BaseType::Named(given), BaseType::Named(expected)) => given == expected,
        (BaseType::List(given), BaseType::List(expected)) => {
            (expected.nullable || !given.nullable) && fits_base(given, expected)
        }
        _ => false,
    }
}

fn from_json(json: Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(flag) => Value::Boolean(flag),
        Json::Number(number) => Value::Number(number),
        Json::String(text) => Value::String(text),
        Json::Array(items) => Value::List(items.into_iter().map(from_json).collect()),
        Json::Object(fields) => {
            Value::Object(fields.into_iter().map(|(key, field)| (Name::new(key), from_json(field))).collect())
        }
    }
}

/// The variables of one request that have a value.
pub(super) struct Variables(IndexMap<Name, Bound>);

struct Bound {
    value: Value,
    bytes: usize,
}

impl Variables {
    /// The value itself, or the variable's if it is one.
    pub fn resolve<'a>(&'a self, value: &'a Value) -> Option<&'a Value> {
        match value {
            Value::Variable(name) => self.0.get(name).map(|bound| &bound.value),
            literal => Some(literal),
        }
    }

    /// The size that `substitute` would give, found without copying anything.
    pub fn weigh(&self, value: &Value) -> usize {
        weigh(value, VALUE_BYTES, &|name| self.0.get(name).map_or(0, |bound| bound.bytes))
    }

    /// An omitted variable leaves its argument or input field out, so that a default applies. In a list it is null.
    pub fn substitute(&self, value: &Value) -> Option<Value> {
        match value {
            Value::List(items) => {
                Some(Value::List(items.iter().map(|item| self.substitute(item).unwrap_or_default()).collect()))
            }
            Value::Object(fields) => Some(Value::Object(
                fields.iter().filter_map(|(key, field)| Some((key.clone(), self.substitute(field)?))).collect(),
            )),
            other => self.resolve(other).cloned(),
        }
    }
}
