//! Typed data in one form, so that what a file gives can be compared with what a page holds.

use deckle_service::content_type::{ContentType, Field, FieldType, Model};
use serde_json::{Map, Value};

/// Gives another name for a page or an asset, or none to leave it out.
type Rename<'a> = &'a mut dyn FnMut(FieldType, &str) -> Option<String>;

/// With defaults filled in, and without empty fields unless they set a default aside. What does not fit the type is
/// left as it is, for the service to refuse.
pub fn normal(model: &Model, of: &ContentType, given: &Map<String, Value>, rename: Rename) -> Map<String, Value> {
    let mut data = Map::new();
    for field in &of.fields {
        let value = match given.get(&field.name).or(field.default.as_ref()) {
            Some(Value::Array(items)) if field.list => {
                let items: Vec<_> = items.iter().filter_map(|value| item(model, field, value, rename)).collect();
                (!items.is_empty()).then(|| items.into())
            }
            None | Some(Value::Null) => None,
            Some(value) => item(model, field, value, rename),
        };
        if value.is_some() || field.default.is_some() {
            data.insert(field.name.clone(), value.unwrap_or_default());
        }
    }
    data.extend(given.iter().filter(|(name, _)| of.field(name).is_none()).map(|(name, it)| (name.clone(), it.clone())));
    data
}

fn item(model: &Model, field: &Field, value: &Value, rename: Rename) -> Option<Value> {
    let mut groups = field.groups.iter().filter_map(|id| model.get(*id));
    Some(match (field.kind, value) {
        (FieldType::Reference | FieldType::Asset, Value::String(name)) => rename(field.kind, name)?.into(),
        // An id would name another page on another server.
        (FieldType::Reference | FieldType::Asset, Value::Number(id)) => rename(field.kind, &id.to_string())?.into(),
        (FieldType::Float, Value::Number(number)) => number.as_f64().into(),
        (FieldType::Group, Value::Object(given)) => normal(model, groups.next()?, given, rename).into(),
        (FieldType::Blocks, Value::Object(block)) if block.len() == 1 => {
            match groups.find_map(|group| Some((group, block.get(&group.name)?.as_object()?))) {
                Some((group, given)) => {
                    Map::from_iter([(group.name.clone(), normal(model, group, given, rename).into())]).into()
                }
                None => value.clone(),
            }
        }
        _ => value.clone(),
    })
}
