//! The settings as they may be shown. A key is listed because it is in `KEYS`, and its type decides what is masked.

use std::{collections::BTreeMap, net::SocketAddr, path::PathBuf};

use ipnet::IpNet;
use serde_json::{Map, Value as Json};
use tracing::level_filters::LevelFilter;

use super::{
    LogFormat, Origins, PluginSettings, Secret, Settings, SettingsError, Source, keys::KEYS, mask, plugins::PER_SECTION,
};

pub(crate) struct Entry {
    pub key: String,
    /// Null where it is not set.
    pub value: Json,
    pub source: Source,
}

impl Settings {
    /// Every key, then those of the plug-ins, with secrets masked.
    pub(crate) fn listing(&self) -> Result<Vec<Entry>, SettingsError> {
        let shown = KEYS.iter().filter_map(|key| {
            Some(Entry { key: key.name.into(), value: key.show?(self), source: self.source(key.name) })
        });
        let mut entries: Vec<_> = shown.collect();
        let files = self.plugin_files()?;
        let mut names: Vec<_> = self.plugins.keys().chain(files.keys()).collect();
        names.sort();
        names.dedup();
        for name in names {
            let PluginSettings { per_section, mut values, sources } = self.of_plugin(name, files.get(name))?;
            values.shift_insert(0, PER_SECTION.into(), per_section.into());
            entries.extend(values.iter().map(|(key, value)| Entry {
                key: format!("plugins.{name}.{key}"),
                value: mask::of_plugin(key, value),
                source: sources.get(key).cloned().unwrap_or_default(),
            }));
        }
        Ok(entries)
    }

    fn source(&self, key: &str) -> Source {
        self.sources.get(key).cloned().unwrap_or_default()
    }
}

/// A value in the form that the file takes.
pub(super) trait Shown {
    fn shown(&self) -> Json;
}

macro_rules! shown {
    ($($type:ty),+ => |$value:ident| $json:expr) => {
        $(impl Shown for $type {
            fn shown(&self) -> Json {
                let $value = self;
                Json::from($json)
            }
        })+
    };
}

shown!(bool, u8, u32, u64, usize => |value| *value);
shown!(String => |text| text.as_str());
shown!(SocketAddr, IpNet => |value| value.to_string());
shown!(PathBuf => |path| path.to_string_lossy());
shown!(LevelFilter => |level| level.to_string().to_lowercase());
shown!(LogFormat => |format| format!("{format:?}").to_lowercase());
shown!(Secret => |_secret| mask::MASK);

impl Shown for Origins {
    fn shown(&self) -> Json {
        match self {
            Self::Any => "*".into(),
            Self::Only(origins) => origins.shown(),
        }
    }
}

impl<T: Shown> Shown for Option<T> {
    fn shown(&self) -> Json {
        self.as_ref().map_or(Json::Null, T::shown)
    }
}

impl<T: Shown> Shown for Vec<T> {
    fn shown(&self) -> Json {
        self.iter().map(T::shown).collect()
    }
}

impl<T: Shown> Shown for BTreeMap<String, T> {
    fn shown(&self) -> Json {
        self.iter().map(|(key, value)| (key.clone(), value.shown())).collect::<Map<_, _>>().into()
    }
}
