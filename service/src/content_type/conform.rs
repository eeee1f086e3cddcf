//! Reads stored values as the types are now.

use serde_json::json;

use super::{Field, FieldType, Model, Record, Value, plain};

impl Model {
    /// The values that still have a field to fit, with defaults for required ones. None if the type has gone.
    pub fn conform(&self, stored: &Record) -> Option<Record> {
        self.conform_noting(stored, &mut |_, _| {})
    }

    /// Tells `lose` the type and the field, by id, of each value that is left out.
    pub(crate) fn conform_noting(&self, stored: &Record, lose: &mut dyn FnMut(i64, i64)) -> Option<Record> {
        let of = self.get(stored.type_id)?;
        let mut record = Record { type_id: of.id, values: Default::default() };
        for (id, value) in &stored.values {
            let Some(field) = of.field_by_id(*id) else {
                lose(of.id, *id);
                continue;
            };
            let mut items: Vec<_> = value.items().iter().filter_map(|item| self.item(field, item, lose)).collect();
            if !field.list {
                items.truncate(1);
            }
            if items.len() < value.items().len() {
                lose(of.id, *id);
            }
            let value = if field.list && !items.is_empty() { Some(Value::List(items)) } else { items.pop() };
            record.values.extend(value.map(|value| (*id, value)));
        }
        for field in of.fields.iter().filter(|field| field.required) {
            if !record.values.contains_key(&field.id) {
                record.values.extend(field.default_value().map(|value| (field.id, value)));
            }
        }
        Some(record)
    }

    fn item(&self, field: &Field, stored: &Value, lose: &mut dyn FnMut(i64, i64)) -> Option<Value> {
        use FieldType as Type;
        let json = match (field.kind, stored) {
            (Type::String, Value::Text(_))
            | (Type::Float, Value::Number(_))
            | (Type::Boolean, Value::Flag(_))
            | (Type::RichText, Value::RichText(_))
            | (Type::Json, Value::Json(_))
            | (Type::Reference, Value::Page(_))
            | (Type::Asset, Value::Asset(_)) => return Some(stored.clone()),
            (_, Value::Group(group)) if field.groups.contains(&group.type_id) => {
                return self.conform_noting(group, lose).map(Value::Group);
            }
            (Type::Int | Type::Json, Value::Number(number)) => json!(number),
            (_, Value::Number(number)) => json!(number.to_string()),
            (Type::Json, Value::Flag(flag)) => json!(flag),
            _ => json!(stored.text()?),
        };
        plain::parse(field, &json).ok()
    }
}
