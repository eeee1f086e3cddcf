//! The locales to fall back to.

use std::collections::BTreeMap;

use deckle_service::parse_locale;
use toml::de::DeValue;

use super::value::{Value, list};

/// A table such as `ca = ["es", "en"]`, or the text `ca: es, en; *: en`.
pub(super) fn fallbacks(value: Value) -> Result<BTreeMap<String, Vec<String>>, String> {
    let entries: Option<Vec<(&str, Vec<String>)>> = match value {
        Value::Toml { value: DeValue::Table(table), file } => table
            .iter()
            .map(|(key, value)| Some((&**key.get_ref(), list(Value::Toml { value: value.get_ref(), file })?)))
            .collect(),
        _ => value.text().ok().and_then(|text| {
            let entries = text.split(';').filter(|entry| !entry.trim().is_empty()).map(|entry| entry.split_once(':'));
            entries.map(|entry| Some((entry?.0.trim(), list(Value::Text(entry?.1.as_ref()))?))).collect()
        }),
    };
    let checked = |(locale, others): (&str, Vec<String>)| {
        let locale = if locale == "*" { locale.into() } else { parse_locale(locale).ok()? };
        Some((locale, others.iter().map(|other| parse_locale(other).ok()).collect::<Option<_>>()?))
    };
    let all = entries.and_then(|entries| entries.into_iter().map(checked).collect());
    all.ok_or_else(|| "a table from a locale or \"*\" to a list of locales, such as ca = [\"es\", \"en\"]".into())
}
