use std::ops::Deref;

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::page::Format;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum FieldType {
    #[default]
    String,
    RichText,
    Int,
    Float,
    Boolean,
    Date,
    DateTime,
    Email,
    Url,
    Enum,
    Json,
    Reference,
    Asset,
    Group,
    Blocks,
}

impl FieldType {
    /// Compared as text.
    pub fn is_text(self) -> bool {
        matches!(self, Self::String | Self::Email | Self::Url)
    }

    pub fn has_range(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Date | Self::DateTime)
    }

    /// Whether lists can filter and order by its values.
    pub fn is_comparable(self) -> bool {
        self.is_text() || self.has_range() || matches!(self, Self::Boolean | Self::Enum)
    }

    /// Whether a value means the same without other types, pages or files.
    pub(super) fn is_plain(self) -> bool {
        self.is_comparable() || matches!(self, Self::RichText | Self::Json)
    }
}

/// The part of a field that is stored as it is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct FieldSpec {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: FieldType,
    pub list: bool,
    pub label: Option<String>,
    pub help: Option<String>,
    pub default: Option<Json>,
    pub required: bool,
    pub unique: bool,
    pub min: Option<Json>,
    pub max: Option<Json>,
    pub min_length: Option<i32>,
    pub max_length: Option<i32>,
    pub min_items: Option<i32>,
    pub max_items: Option<i32>,
    pub options: Vec<String>,
    pub format: Option<Format>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// Unique in its type. It stays the same through renames.
    pub id: i64,
    #[serde(flatten)]
    pub(super) spec: FieldSpec,
    /// As its last definition had it, so that the same definition does not rename again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<String>,
    pub(super) pattern: Option<Pattern>,
    /// The types of page that it may refer to. Any page, if there are none.
    pub targets: Vec<i64>,
    pub groups: Vec<i64>,
}

impl Deref for Field {
    type Target = FieldSpec;

    fn deref(&self) -> &FieldSpec {
        &self.spec
    }
}

impl Field {
    pub fn pattern(&self) -> Option<&str> {
        self.pattern.as_ref().map(|pattern| pattern.source.as_str())
    }

    /// Whether every revision has a value for it, also those from before the field.
    pub fn is_never_null(&self) -> bool {
        self.list || (self.required && self.default.is_some())
    }

    /// The group, if the field holds exactly one.
    pub fn single_group(&self) -> Option<i64> {
        self.groups.first().copied().filter(|_| !self.list)
    }

    /// Whether the two differ only in what they are called.
    pub(super) fn holds_the_same_as(&self, other: &Self) -> bool {
        let FieldSpec { name, label, help, .. } = other.spec.clone();
        Self {
            spec: FieldSpec { name, label, help, ..self.spec.clone() },
            renamed_from: other.renamed_from.clone(),
            ..self.clone()
        } == *other
    }
}

/// A regular expression for the whole of a text. Matching takes time linear in the text.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Pattern {
    source: String,
    pub whole: Regex,
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        let build = |text: &str| {
            RegexBuilder::new(text).size_limit(4 << 20).build().map_err(|error| {
                let reason = error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
                format!("is not a regular expression: {reason}")
            })
        };
        // By itself first, since `a)|(b` would pass inside the brackets.
        build(&source)?;
        Ok(Self { whole: build(&format!("^(?:{source})$"))?, source })
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.source
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}
