//! What a page has no field for: categories, custom fields, and where the item came from.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{item::Item, php};

const ORIGIN: &str = "wordpress";
const CATEGORIES: &str = "categories";
const FEATURED_IMAGE: &str = "featuredImage";

/// The attribute by which a later import knows the page.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Origin {
    /// The blog's host and folder.
    pub site: String,
    /// The key of the section that it was imported into.
    pub into: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub id: Option<u64>,
    pub status: String,
    pub closed: bool,
    pub sticky: bool,
    pub author: Option<String>,
    /// The names in other taxonomies than categories and tags.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub terms: Map<String, Value>,
}

impl Origin {
    pub fn of(attributes: Option<Value>) -> Option<Self> {
        serde_json::from_value(attributes?.get_mut(ORIGIN)?.take()).ok()
    }
}

/// Categories are tags too, so that lists and archives can go by them.
pub fn tags(item: &Item) -> Vec<String> {
    let of = |taxonomy: &'static str| item.terms.iter().filter(move |term| term.taxonomy == taxonomy);
    let categories = of("category").filter(|term| term.slug != "uncategorized" && term.name != "Uncategorized");
    of("post_tag").chain(categories).map(|term| term.name.clone()).filter(|name| !name.trim().is_empty()).collect()
}

/// WordPress shows nobody the fields whose names start so, and anyone can read attributes.
pub fn is_hidden(key: &str) -> bool {
    key.is_empty() || key.starts_with('_')
}

pub fn attributes(item: &Item, mut origin: Origin, featured_image: Option<String>) -> serde_json::Result<Value> {
    let mut attributes = Map::new();
    let mut repeats = HashMap::<&str, usize>::new();
    for (key, text) in item.meta.iter().filter(|(key, _)| !is_hidden(key)) {
        let is_ours = [ORIGIN, CATEGORIES, FEATURED_IMAGE].contains(&key.as_str());
        let field = attributes.entry(if is_ours { format!("_{key}") } else { key.clone() }).or_insert(Value::Null);
        let before = *repeats.entry(key).and_modify(|count| *count += 1).or_default();
        match (before, field) {
            (0, field) => *field = php::value(text),
            (2.., Value::Array(values)) => values.push(php::value(text)),
            (_, field) => *field = vec![field.take(), php::value(text)].into(),
        }
    }
    for term in item.terms.iter().filter(|term| term.taxonomy != "post_tag" && !term.name.is_empty()) {
        let names = match term.taxonomy.as_str() {
            "category" => attributes.entry(CATEGORIES),
            other => origin.terms.entry(other),
        };
        if let Value::Array(names) = names.or_insert(Value::Array(Vec::new()))
            && !names.iter().any(|name| *name == term.name)
        {
            names.push(term.name.as_str().into());
        }
    }
    attributes.extend(featured_image.map(|image| (FEATURED_IMAGE.to_owned(), image.into())));
    attributes.insert(ORIGIN.into(), serde_json::to_value(origin)?);
    Ok(attributes.into())
}
