//! Settings from `DECKLE_*` variables.

use std::{
    ffi::{OsStr, OsString},
    path::Path,
};

use super::{
    Settings, SettingsError, Source,
    keys::{self, KEYS},
    value::Value,
};

const PREFIX: &str = "DECKLE_";
const FILE: &str = "DECKLE_CONFIG";

pub(super) struct Variables(Vec<(String, OsString)>);

impl Variables {
    pub fn new(env: impl IntoIterator<Item = (OsString, OsString)>) -> Self {
        let named = env.into_iter().map(|(name, value)| (name.to_string_lossy().into_owned(), value));
        Self(named.filter(|(name, _)| name.starts_with(PREFIX)).collect())
    }

    pub fn file(&self) -> Option<&Path> {
        self.0.iter().find(|(name, value)| name == FILE && !value.is_empty()).map(|(_, value)| Path::new(value))
    }

    pub fn apply(&self, settings: &mut Settings) -> Result<(), SettingsError> {
        for (name, value) in &self.0 {
            match KEYS.iter().find(|key| key.variable() == *name) {
                Some(key) => key.apply(settings, Value::Text(value), Source::Variable(name.clone()))?,
                None if has_another_use(name, value) => {}
                None => return Err(unknown(name)),
            }
        }
        Ok(())
    }
}

fn has_another_use(name: &str, value: &OsStr) -> bool {
    name == FILE
        || name == crate::cli::TOKEN_VARIABLE
        || name.starts_with("DECKLE_TEST_")
        || name.starts_with("DECKLE_BUILD_")
        || is_service_link(name, value)
}

/// Kubernetes gives every container such variables for each service called `deckle` or `deckle-something`.
fn is_service_link(name: &str, value: &OsStr) -> bool {
    let numbered_port = name.split("_PORT_").skip(1).any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
    let port_url = name.ends_with("_PORT") && value.to_string_lossy().contains("://");
    numbered_port || port_url || name.ends_with("_SERVICE_HOST") || name.contains("_SERVICE_PORT")
}

fn unknown(name: &str) -> SettingsError {
    let other = [FILE, crate::cli::TOKEN_VARIABLE].into_iter().find(|it| strsim::damerau_levenshtein(name, it) <= 2);
    let nearest = other.map(str::to_owned).or_else(|| keys::nearest(&name[PREFIX.len()..]).map(|key| key.variable()));
    let hint = nearest.map(|variable| format!("; did you mean {variable}?"));
    SettingsError::new(name, format!("there is no such setting{}", hint.unwrap_or_default()))
}
