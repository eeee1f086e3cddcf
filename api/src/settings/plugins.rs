//! The `[plugins.NAME]` tables, and the settings of scripts.

use std::{collections::BTreeMap, fmt, path::PathBuf};

use deckle_transfer::toml_depth;
use serde_json::{Map, Value as Json};
use toml::de::{DeTable, DeValue};

use super::{Source, file::MAX_DEPTH, value::Value};

/// The one key in a plug-in's table that is Deckle's own.
pub(super) const PER_SECTION: &str = "per_section";

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct PluginSettings {
    /// Restricts the plug-in to the sections that enable it.
    pub per_section: bool,
    /// What its handlers get from `request.settings()`.
    pub values: Map<String, Json>,
    /// By key.
    pub(super) sources: BTreeMap<String, Source>,
}

/// Without the values, which may be secrets.
impl fmt::Debug for PluginSettings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("PluginSettings").field("per_section", &self.per_section).finish_non_exhaustive()
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScriptSettings {
    /// Where left out, `plugins` in the data folder.
    pub folder: Option<PathBuf>,
    /// For one call of a handler.
    pub steps: u64,
    /// For all scripts in one request.
    pub request_steps: u64,
    /// For all scripts in one request.
    pub milliseconds: u64,
    pub memory_bytes: usize,
    pub call_depth: usize,
}

impl Default for ScriptSettings {
    fn default() -> Self {
        Self {
            folder: None,
            steps: 1_000_000,
            request_steps: 20_000_000,
            milliseconds: 10_000,
            memory_bytes: 64 << 20,
            call_depth: 64,
        }
    }
}

/// In a variable, the tables are written as TOML: `office.networks = ["10.0.0.0/8"]`.
pub(super) fn tables(value: Value, source: &Source) -> Result<BTreeMap<String, PluginSettings>, String> {
    match value {
        Value::Toml { value, file } => read(value.as_table().ok_or_else(wanted)?, |offset| file.source(offset)),
        Value::Text(text) => {
            let text = text.to_str().filter(|text| toml_depth::line_deeper_than(MAX_DEPTH, text).is_none());
            read(text.and_then(|text| DeTable::parse(text).ok()).ok_or_else(wanted)?.get_ref(), |_| source.clone())
        }
    }
}

fn wanted() -> String {
    "a TOML table for each plug-in, as in [plugins.NAME]".into()
}

fn read(tables: &DeTable, source: impl Fn(usize) -> Source) -> Result<BTreeMap<String, PluginSettings>, String> {
    let mut all = BTreeMap::new();
    for (name, own) in tables {
        let name = name.get_ref().to_string();
        let own = table(own.get_ref().as_table().ok_or_else(wanted)?, &source);
        let own = own.map_err(|(_, rule)| format!("{rule}, also in [plugins.{}]", name.escape_debug()))?;
        all.insert(name, own);
    }
    Ok(all)
}

/// One plug-in's. `source` tells where an offset in the text is. An error is an offset, and the end of "must be ...".
pub(super) fn table(
    table: &DeTable,
    source: impl Fn(usize) -> Source,
) -> Result<PluginSettings, (usize, &'static str)> {
    let mut own = PluginSettings::default();
    for (key, value) in table {
        let (offset, key) = (key.span().start, key.get_ref().to_string());
        let value = json(value.get_ref()).ok_or((offset, "free of nan, inf and numbers beyond 64 bits"))?;
        own.sources.insert(key.clone(), source(offset));
        if key == PER_SECTION {
            own.per_section = value.as_bool().ok_or((offset, "given true or false for `per_section`"))?;
        } else {
            own.values.insert(key, value);
        }
    }
    Ok(own)
}

fn json(value: &DeValue) -> Option<Json> {
    Some(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix()).ok()?.into(),
        DeValue::Float(digits) => serde_json::Number::from_f64(digits.as_str().parse().ok()?)?.into(),
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| json(item.get_ref())).collect::<Option<Vec<_>>>()?.into(),
        DeValue::Table(table) => {
            let entries = table.iter().map(|(key, value)| Some((key.get_ref().to_string(), json(value.get_ref())?)));
            entries.collect::<Option<Map<_, _>>>()?.into()
        }
    })
}
