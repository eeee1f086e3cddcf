//! Reads typed filters and orders, which have been checked against the schema already.

use async_graphql::{InputType, Value};
use deckle_service::{
    Error, Result,
    content_type::{ContentType, FieldType, Model},
    page::data::{Filter, Order, ReferenceFilter, Test},
};
use serde_json::Value as Json;

use crate::{enums::PageOrder, page::PageFilter, scalars::Ref};

fn parse<T: InputType>(json: &Json) -> Result<T> {
    let value = Value::from_json(json.clone()).map_err(Error::internal)?;
    T::parse(Some(value)).map_err(|_| Error::internal(format!("a checked {} was refused", T::type_name())))
}

fn given(json: &Json) -> impl Iterator<Item = (&str, &Json)> {
    json.as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| !value.is_null())
        .map(|(key, value)| (key.as_str(), value))
}

fn unknown(name: &str) -> Error {
    Error::internal(format!("{name} is in a filter but not in the model"))
}

pub fn filter(model: &Model, of: &ContentType, json: &Json) -> Result<Filter> {
    let each =
        |list: &Json| list.as_array().into_iter().flatten().map(|it| filter(model, of, it)).collect::<Result<Vec<_>>>();
    let mut read = Filter::default();
    for (name, value) in given(json) {
        match (name, of.field(name)) {
            (_, Some(field)) => {
                let test = match field.single_group().and_then(|id| model.get(id)) {
                    Some(group) => Test::Group(filter(model, group, value)?.into()),
                    None if field.kind == FieldType::Reference => Test::Reference(reference(model, value)?.into()),
                    None => Test::Value(serde_json::from_value(value.clone()).map_err(Error::internal)?),
                };
                read.fields.push((name.into(), test));
            }
            ("page", _) => read.page = Some(parse::<PageFilter>(value)?.into()),
            ("and", _) => read.and = each(value)?,
            ("or", _) => read.or = Some(each(value)?),
            ("not", _) => read.not = Some(filter(model, of, value)?.into()),
            _ => return Err(unknown(name)),
        }
    }
    Ok(read)
}

fn reference(model: &Model, json: &Json) -> Result<ReferenceFilter> {
    let mut read = ReferenceFilter::default();
    for (name, value) in given(json) {
        match name {
            "eq" => read.eq = Some(parse::<Ref>(value)?.0),
            "isNull" => read.is_null = value.as_bool(),
            "page" => read.page = Some(parse::<PageFilter>(value)?.into()),
            _ => {
                let of = name.strip_prefix("as").and_then(|name| model.named(name)).ok_or_else(|| unknown(name))?;
                read.typed.push((of.name.clone(), filter(model, of, value)?));
            }
        }
    }
    Ok(read)
}

/// Only a field's name starts with a small letter.
pub fn order(json: &Json) -> Result<Order> {
    let of_field = json.as_str().filter(|name| name.starts_with(char::is_lowercase));
    Ok(match of_field.and_then(|name| name.rsplit_once('_')) {
        Some((name, direction)) => Order::Column { name: name.into(), descending: direction == "DESC" },
        None => Order::Page(parse::<Option<PageOrder>>(json)?.unwrap_or(PageOrder::Path).into()),
    })
}
