//! A value as the text of a cell.

use std::borrow::Cow;

use serde_json::Value;

use crate::sheet::{
    guard::trim,
    value::{Kind, SEPARATORS, Shape, unambiguous},
};

pub fn text<'a>(value: &'a Value, shape: Shape) -> Cow<'a, str> {
    match value {
        Value::Null => "".into(),
        Value::Array(items) if shape.list => list(items, shape.kind).unwrap_or_else(|| value.to_string()).into(),
        _ if shape.kind == Kind::Json => value.to_string().into(),
        Value::String(text) => text.into(),
        Value::Number(number) if number.is_f64() => unambiguous(number.as_f64().unwrap_or_default()).into(),
        _ => value.to_string().into(),
    }
}

/// None if it would be read back as other items, and so must be JSON.
fn list(items: &[Value], kind: Kind) -> Option<String> {
    let items: Vec<_> = items.iter().map(|item| text(item, Shape::one(kind))).collect();
    let is_plain =
        |item: &str| !item.is_empty() && trim(item) == item && !item.starts_with('[') && !item.contains(SEPARATORS);
    items.iter().all(|item| is_plain(item)).then(|| items.join(", "))
}
