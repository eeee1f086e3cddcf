//! A section's own `render.*` settings.

use std::sync::Arc;

use deckle_render::Settings;
use serde_json::{Map, Value};

use crate::{Context, section::Section, validate::Faults};

/// The settings that a section and those above it have changed.
#[derive(Clone, Debug, Default)]
pub struct Overrides(Map<String, Value>);

impl Overrides {
    /// These with the ones in a section's `render` column.
    pub fn and(&self, stored: Option<&str>) -> Self {
        Self(self.0.clone().into_iter().chain(parse(stored)).collect())
    }
}

fn parse(stored: Option<&str>) -> Map<String, Value> {
    stored.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
}

/// The `render` column after the changes, in which null takes a setting back.
pub fn patch_overrides(stored: Option<&str>, changes: Map<String, Value>, faults: &mut Faults) -> Option<String> {
    let mut own = parse(stored);
    for (key, value) in changes {
        if value.is_null() {
            own.shift_remove(&key);
        } else if let Err(wanted) = Settings::default().set(&key, &value) {
            faults.add(&format!("input.render.{}", camel_case(&key)), format!("must be {wanted}"));
        } else {
            own.insert(key, value);
        }
    }
    (!own.is_empty()).then(|| Value::Object(own).to_string())
}

fn camel_case(key: &str) -> String {
    let mut words = key.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    let capitalised = words.filter_map(|word| word.split_at_checked(1));
    capitalised.fold(first, |name, (initial, rest)| name + &initial.to_uppercase() + rest)
}

impl Section {
    /// The server's settings, as this section and those above it change them.
    pub fn render_settings(&self, ctx: &Context) -> Arc<Settings> {
        let mut settings = ctx.options().render.clone();
        for (key, value) in &self.render.0 {
            // What was stored has been checked, but a later release may not know the key.
            Arc::make_mut(&mut settings).set(key, value).unwrap_or_default();
        }
        settings
    }
}
