//! Holds a handler's value to the schema, so that clients get the types that they were promised.

use async_graphql::{
    Value,
    parser::types::{Selection, SelectionSet},
    registry::{MetaType, MetaTypeName, Registry},
};
use indexmap::IndexMap;
use serde_json::Value as Json;

/// How the fields of an object are found in the handler's value.
#[derive(Clone, Copy)]
pub enum Keys {
    /// An answer is written against the schema.
    Names,
    /// A wrapped result is in the form that the client asked for.
    Aliases,
}

pub struct Shape<'a> {
    pub registry: &'a Registry,
    pub keys: Keys,
}

impl Shape<'_> {
    /// The value as an answer of the type `ty` with this selection.
    pub fn fit(&self, value: Json, ty: &str, selection: &SelectionSet) -> Result<Value, String> {
        let misfit = || format!("it gave a value that is not of the type {ty}");
        match (MetaTypeName::create(ty), value) {
            (MetaTypeName::NonNull(_), Json::Null) => Err(format!("it gave null, or nothing, for the type {ty}")),
            (MetaTypeName::NonNull(inner), value) => self.fit(value, inner, selection),
            (_, Json::Null) => Ok(Value::Null),
            (MetaTypeName::List(item), Json::Array(items)) => items
                .into_iter()
                .map(|value| self.fit(value, item, selection))
                .collect::<Result<_, _>>()
                .map(Value::List),
            (MetaTypeName::List(_), _) => Err(misfit()),
            (MetaTypeName::Named(name), value) => match self.registry.types.get(name) {
                Some(leaf) if leaf.is_leaf() => {
                    Value::from_json(value).ok().filter(|it| is_a(leaf, it)).ok_or_else(misfit)
                }
                Some(either) if either.is_abstract() => {
                    self.fit_either(&value, either, selection).map(Value::Object).ok_or_else(misfit)
                }
                Some(object) if value.is_object() => self.fit_object(&value, object, selection).map(Value::Object),
                _ => Err(misfit()),
            },
        }
    }

    /// As the first of the possible types that it fits. An answer must name its type, and a wrapped result must have
    /// the keys that were selected on it.
    fn fit_either(
        &self,
        value: &Json,
        either: &MetaType,
        selection: &SelectionSet,
    ) -> Option<IndexMap<async_graphql::Name, Value>> {
        let given = value.as_object()?;
        let mut objects = either.possible_types()?.iter().filter_map(|name| self.registry.types.get(name));
        objects.find_map(|object| {
            let fitted = self.fit_object(value, object, selection).ok()?;
            let is_it = match self.keys {
                Keys::Names => value["__typename"] == object.name(),
                Keys::Aliases => {
                    fitted.len() == given.len() && fitted.keys().all(|key| given.contains_key(key.as_str()))
                }
            };
            is_it.then_some(fitted)
        })
    }

    fn fit_object(
        &self,
        value: &Json,
        object: &MetaType,
        selection: &SelectionSet,
    ) -> Result<IndexMap<async_graphql::Name, Value>, String> {
        let mut fitted = IndexMap::new();
        // Fragments on object types have been merged away before a query runs.
        for item in &selection.items {
            let field = match &item.node {
                Selection::Field(field) => field,
                Selection::InlineFragment(fragment)
                    if fragment.node.type_condition.as_ref().is_some_and(|it| it.node.on.node == object.name()) =>
                {
                    fitted.extend(self.fit_object(value, object, &fragment.node.selection_set.node)?);
                    continue;
                }
                _ => continue,
            };
            let (name, key) = (&field.node.name.node, &field.node.response_key().node);
            let given = match self.keys {
                Keys::Names => &value[name.as_str()],
                Keys::Aliases => &value[key.as_str()],
            };
            let answer = match object.field_by_name(name) {
                Some(definition) => self.fit(given.clone(), &definition.ty, &field.node.selection_set.node),
                None if given.as_str().is_some_and(|named| named != object.name()) => {
                    Err("it gave another type".into())
                }
                None => Ok(object.name().into()),
            };
            fitted.insert(key.clone(), answer.map_err(|fault| format!("{fault} in {name}"))?);
        }
        Ok(fitted)
    }
}

fn is_a(leaf: &MetaType, value: &Value) -> bool {
    match (leaf, value) {
        (MetaType::Enum { enum_values, .. }, Value::String(name)) => enum_values.contains_key(name),
        (MetaType::Scalar { name, .. }, _) if name == "Int" => {
            matches!(value, Value::Number(number) if number.as_i64().is_some_and(|it| i32::try_from(it).is_ok()))
        }
        (MetaType::Scalar { name, .. }, _) if name == "ID" => matches!(value, Value::String(_)),
        (MetaType::Scalar { is_valid, .. }, _) => is_valid.as_ref().is_none_or(|is_valid| is_valid(value)),
        _ => false,
    }
}
