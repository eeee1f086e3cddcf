//! What a folder says beyond what other site generators know: the key `deckle` of a page, and a section's file.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use deckle_service::{Access, PageKind, SectionKind, Sharing, page::Format};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

pub const KEY: &str = "deckle";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct PageSettings {
    pub kind: Option<PageKind>,
    pub access: Option<Access>,
    pub sharing: Option<Sharing>,
    pub template: Option<String>,
    pub locale: Option<String>,
    pub translation_of: Option<String>,
    pub parent: Option<String>,
    pub in_menu: Option<bool>,
    pub searchable: Option<bool>,
    pub keep_links: Option<bool>,
    pub first_published: Option<DateTime<Utc>>,
    #[serde(rename = "type")]
    pub content_type: Option<String>,
    pub data: Option<Map<String, Value>>,
    pub trust_data: Option<bool>,
    /// Null for `body` says that the page has none.
    pub contents: Option<BTreeMap<String, Option<ContentSettings>>>,
    pub assets: Option<BTreeMap<String, AssetSettings>>,
    /// Takes the place of the ordinary keys, which are trimmed, and which some attributes' names would clash with.
    pub exact: Option<Head>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Head {
    pub title: String,
    pub description: Option<String>,
    pub date: Option<DateTime<Utc>>,
    pub tags: Vec<String>,
    pub attributes: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct ContentSettings {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expand_tags: Option<bool>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub trusted: bool,
    /// Its lines end in CR LF, whatever the file's do.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub crlf: bool,
    /// With `source`, for a text that has no file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct AssetSettings {
    /// Its file's name, where that is not its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alt: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub focal_point: Option<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct SectionSettings {
    /// Its whole path, where that is not its folder's.
    pub path: Option<String>,
    pub title: Option<String>,
    pub description: Option<String>,
    pub kind: Option<SectionKind>,
    pub base_url: Option<String>,
    pub access: Option<Access>,
    pub locale: Option<String>,
    pub template: Option<String>,
    pub plugins: Option<Vec<String>>,
    pub render: Option<Map<String, Value>>,
}

impl PageSettings {
    /// The pages that it names, outside its data.
    pub fn references(&mut self) -> [(&'static str, &mut Option<String>); 3] {
        [("template", &mut self.template), ("translationOf", &mut self.translation_of), ("parent", &mut self.parent)]
    }

    /// The text of a plain page is taken as it comes from other site generators, where brackets are not tags.
    pub fn expands_by_default(&self, content: &str) -> bool {
        content != "body" || self.kind.is_some_and(|kind| kind != PageKind::Page)
    }
}

/// Reads settings whose `choices` may be in any letter case. Each fault names its key, after `prefix`.
pub fn parse<T: DeserializeOwned>(
    mut given: Map<String, Value>,
    prefix: &str,
    choices: &[&str],
) -> Result<T, Vec<String>> {
    for key in choices {
        if let Some(Value::String(choice)) = given.get_mut(*key) {
            *choice = choice.trim().to_ascii_uppercase();
        }
    }
    T::deserialize(&given).map_err(|whole| {
        let fault = |(key, value): (&String, &Value)| {
            let error = T::deserialize(&Map::from_iter([(key.clone(), value.clone())])).err()?;
            Some(format!("`{prefix}{key}`: {error}"))
        };
        let each: Vec<_> = given.iter().filter_map(fault).collect();
        if each.is_empty() { vec![whole.to_string()] } else { each }
    })
}

/// Its keys that have a value.
pub fn written(settings: &impl Serialize) -> Map<String, Value> {
    let Ok(Value::Object(mut keys)) = serde_json::to_value(settings) else { return Map::new() };
    keys.retain(|_, value| !value.is_null());
    keys
}
