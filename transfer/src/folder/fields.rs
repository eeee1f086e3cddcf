//! Takes the keys that Deckle understands out of front matter, and reports the values that do not fit them.

use std::collections::HashSet;
use std::path::Path;

use chrono::{DateTime, Utc};
use serde_json::{Map, Value};
use unicode_normalization::UnicodeNormalization;

use super::front_matter::FrontMatter;
use super::settings::{self, KEY, PageSettings};
use super::{Findings, date, paths};

/// Keys that mark a text as front matter.
#[rustfmt::skip]
pub const KEYS: [&str; 16] = [
    "aliases", "date", "deckle", "description", "draft", "layout", "path", "permalink", "published", "redirect_from", "slug",
    "tag", "tags", "title", "url", "weight",
];

pub struct Fields<'a> {
    pub front: FrontMatter,
    pub file: &'a Path,
    pub findings: &'a mut Findings,
}

impl Fields<'_> {
    pub fn text(&mut self, key: &str) -> Option<String> {
        self.convert(key, "text", scalar).filter(|text| !text.is_empty())
    }

    /// A list of texts, or one text.
    pub fn list(&mut self, key: &str) -> Vec<String> {
        self.convert(key, "text or a list of texts", |value| list(value, |text| vec![text])).unwrap_or_default()
    }

    pub fn weight(&mut self) -> Option<i32> {
        self.convert("weight", "a whole number from -2147483648 to 2147483647", |value| {
            let text = scalar(value)?;
            text.split_once('.').filter(|(_, rest)| *rest == "0").map_or(&*text, |(whole, _)| whole).parse().ok()
        })
    }

    pub fn draft(&mut self) -> bool {
        let draft = self.convert("draft", "true or false", flag) == Some(true);
        // In Jekyll `published` is a flag. In Hugo it is a date, which stays among the attributes.
        let is_date = self.peek("published").and_then(Value::as_str).and_then(date::parse).is_some();
        let unpublished = !is_date && self.convert("published", "true, false or a date", flag) == Some(false);
        draft || unpublished
    }

    pub fn date(&mut self) -> Option<DateTime<Utc>> {
        let date = self.convert("date", "a date such as 2024-12-31 or 2024-12-31T18:30:00+01:00", |value| {
            let text = value.as_str()?;
            // Hugo writes this for "no date".
            if text.starts_with("0001-01-01") { Some(None) } else { date::parse(text).map(Some) }
        });
        let stand_in = |key: &&str| date::parse(self.peek(key)?.as_str()?);
        date.flatten().or_else(|| ["publishdate", "pubdate", "published"].iter().find_map(stand_in))
    }

    /// Tags in one text are parted by commas. Without any, Jekyll parts them at spaces, and Hugo takes them as one.
    pub fn tags(&mut self, is_jekyll: bool) -> Vec<String> {
        let split = |text: String| {
            let at_spaces = is_jekyll && !text.contains(',');
            text.split(|c| c == ',' || (at_spaces && c == ' ')).map(|tag| tag.trim().to_owned()).collect()
        };
        let mut tags = self.convert("tags", "text or a list of texts", |value| list(value, split)).unwrap_or_default();
        tags.extend(self.list("tag"));
        tags.extend(self.taxonomy_tags(split));
        let mut seen = HashSet::new();
        tags.retain(|tag| seen.insert(tag.to_lowercase()));
        tags
    }

    /// The page's own address, from Hugo's `url`, Jekyll's `permalink` or Zola's `path`.
    pub fn address(&mut self) -> Option<String> {
        for key in ["url", "permalink", "path"] {
            // Themes use these keys for links to other sites.
            if self.peek(key).and_then(Value::as_str).is_some_and(paths::is_external) {
                let line = self.front.lines.remove(key);
                self.findings.warn(self.file, line, format!("`{key}` is a full URL, so it was kept as an attribute"));
            } else if let Some(address) = self.text(key) {
                return Some(address);
            }
        }
        None
    }

    pub fn settings(&mut self) -> Option<PageSettings> {
        let given = self.convert(KEY, "keys and values", |value| value.as_object().cloned())?;
        let parsed = settings::parse(given, &format!("{KEY}."), &["kind", "access", "sharing"]);
        parsed.map_err(|faults| faults.into_iter().for_each(|fault| self.fault(KEY, fault))).ok()
    }

    pub fn peek(&self, key: &str) -> Option<&Value> {
        self.front.values.iter().find(|(written, _)| is_key(written, key)).map(|(_, value)| value)
    }

    /// Zola keeps tags in a table, whose other lists stay among the attributes.
    fn taxonomy_tags(&mut self, split: impl Fn(String) -> Vec<String>) -> Vec<String> {
        let found = self.front.values.iter_mut().find(|(key, _)| is_key(key, "taxonomies"));
        let Some((_, Value::Object(taxonomies))) = found else { return Vec::new() };
        let values = Value::Array(remove(taxonomies, "tags"));
        if taxonomies.is_empty() {
            remove(&mut self.front.values, "taxonomies");
        }
        let lists: Option<Vec<_>> = values.as_array().into_iter().flatten().map(|tags| list(tags, &split)).collect();
        if lists.is_none() {
            self.fault("taxonomies", "`tags` in `taxonomies` must be a list of texts".into());
        }
        lists.unwrap_or_default().concat()
    }

    /// Removes a key and converts its value. A key with no value counts as absent.
    fn convert<T>(&mut self, key: &str, expected: &str, convert: impl Fn(&Value) -> Option<T>) -> Option<T> {
        let mut values = remove(&mut self.front.values, key);
        values.retain(|value| !value.is_null() && !value.as_str().is_some_and(|text| text.trim().is_empty()));
        let value = values.first()?;
        if values.iter().any(|other| other != value) {
            self.fault(key, format!("`{key}` is given twice, in different letter case"));
        }
        let converted = convert(value);
        if converted.is_none() {
            self.fault(key, format!("`{key}` must be {expected}, not {}", excerpt(value)));
        }
        converted
    }

    fn fault(&mut self, key: &str, message: String) {
        self.findings.fault(self.file, self.front.lines.get(key).copied(), message);
    }
}

/// French typing puts a no-break space before a colon, and YAML keeps it as part of the key.
fn is_key(written: &str, key: &str) -> bool {
    written.trim().eq_ignore_ascii_case(key)
}

fn remove(map: &mut Map<String, Value>, key: &str) -> Vec<Value> {
    let mut removed = Vec::new();
    map.retain(|written, value| {
        let matches = is_key(written, key);
        removed.extend(matches.then(|| value.take()));
        !matches
    });
    removed
}

/// Composed, so that a tag is one tag however its accents were typed.
fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().nfc().collect()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        Value::Null => Some(String::new()),
        Value::Array(_) | Value::Object(_) => None,
    }
}

fn list(value: &Value, split: impl Fn(String) -> Vec<String>) -> Option<Vec<String>> {
    let mut items = match value {
        Value::Array(items) => items.iter().map(scalar).collect::<Option<_>>()?,
        _ => split(scalar(value)?),
    };
    items.retain(|item| !item.is_empty());
    Some(items)
}

fn flag(value: &Value) -> Option<bool> {
    match scalar(value)?.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

fn excerpt(value: &Value) -> String {
    let text = value.to_string();
    text.char_indices().nth(60).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
