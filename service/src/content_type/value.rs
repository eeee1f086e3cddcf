//! Typed data as revisions store it.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

use super::{Field, FieldType, Model};
use crate::{
    link::WrittenIn,
    page::{Format, StoredContent},
    text::digest,
};

/// The values of a page or of a group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    #[serde(rename = "type")]
    pub type_id: i64,
    /// By the field's id. A field without a value has no entry, nor has an empty list.
    pub values: BTreeMap<i64, Value>,
}

/// It says what it is, so that it is not taken for something else once its field has another type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Value {
    /// Also dates, times and options. A date is never turned into a moment, so no time zone can shift it.
    Text(String),
    Number(f64),
    Flag(bool),
    RichText(RichText),
    Json(Json),
    Page(i64),
    Asset(i64),
    Group(Record),
    List(Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RichText {
    pub(crate) source: Arc<str>,
    pub(crate) format: Format,
    /// Saved by an admin, and so not sanitised.
    pub(crate) trusted: bool,
    pub(crate) written_in: Vec<WrittenIn>,
}

impl Record {
    /// Every single value, through lists and groups, whether or not its field still exists.
    pub(crate) fn leaves_mut(&mut self) -> Vec<&mut Value> {
        let (mut waiting, mut leaves): (Vec<_>, _) = (self.values.values_mut().collect(), Vec::new());
        while let Some(value) = waiting.pop() {
            match value {
                Value::List(items) => waiting.extend(items),
                Value::Group(group) => waiting.extend(group.values.values_mut()),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

impl RichText {
    pub(crate) fn as_content(&self, field: &Field) -> StoredContent {
        StoredContent {
            name: format!("data.{}", field.name),
            format: self.format,
            expand_tags: true,
            trusted: self.trusted,
            digest: digest(&self.source),
            text_id: 0,
            written_in: self.written_in.clone(),
        }
    }
}

impl Value {
    /// A list's items, or else the value itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            one => std::slice::from_ref(one),
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::RichText(text) => Some(&text.source),
            _ => None,
        }
    }

    pub fn page_id(&self) -> Option<i64> {
        if let Self::Page(id) = self { Some(*id) } else { None }
    }

    pub fn asset_id(&self) -> Option<i64> {
        if let Self::Asset(id) = self { Some(*id) } else { None }
    }
}

/// Gives the JSON for a page or an asset, or none to leave it out.
type Naming<'a> = &'a dyn Fn(&Value) -> Option<Json>;

impl Model {
    /// Every single value in the record, through lists and groups, with its field.
    pub(crate) fn leaves<'a>(&'a self, record: &'a Record) -> Vec<(&'a Field, &'a Value)> {
        let mut leaves = Vec::new();
        for field in self.fields_of(record) {
            for item in record.values.get(&field.id).into_iter().flat_map(Value::items) {
                match item {
                    Value::Group(group) => leaves.extend(self.leaves(group)),
                    leaf => leaves.push((field, leaf)),
                }
            }
        }
        leaves
    }

    /// The record in the form that `savePage` takes.
    pub(crate) fn json(&self, record: &Record, naming: Naming) -> Map<String, Json> {
        let of_field = |field: &Field| match record.values.get(&field.id) {
            None if field.list => json!([]),
            value => value.and_then(|value| self.json_of(field, value, naming)).unwrap_or_default(),
        };
        self.fields_of(record).iter().map(|field| (field.name.clone(), of_field(field))).collect()
    }

    pub fn json_of(&self, field: &Field, value: &Value, naming: Naming) -> Option<Json> {
        Some(match value {
            Value::Text(_) | Value::RichText(_) => json!(value.text()),
            Value::Number(number) if field.kind == FieldType::Int => json!(*number as i32),
            Value::Number(number) => json!(number),
            Value::Flag(flag) => json!(flag),
            Value::Json(json) => json.clone(),
            Value::Page(_) | Value::Asset(_) => naming(value)?,
            Value::Group(group) if field.kind == FieldType::Blocks => {
                json!({ &self.get(group.type_id)?.name: self.json(group, naming) })
            }
            Value::Group(group) => self.json(group, naming).into(),
            Value::List(items) => items.iter().filter_map(|item| self.json_of(field, item, naming)).collect(),
        })
    }
}
