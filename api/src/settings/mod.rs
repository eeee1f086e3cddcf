//! Deckle's settings: defaults, then the file, then `DECKLE_*` variables, then flags.

mod cache;
mod environment;
mod file;
mod keys;
mod listing;
mod locales;
mod mask;
mod media;
mod metrics;
mod plugin_files;
mod plugins;
mod secret;
mod source;
#[cfg(test)]
mod tests;
mod value;

use std::{
    collections::BTreeMap,
    ffi::OsString,
    fmt,
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

pub use cache::CacheSettings;
pub(crate) use listing::Entry;
pub use media::{MediaSettings, S3Settings};
pub use metrics::MetricsSettings;
pub use plugins::{PluginSettings, ScriptSettings};
pub use secret::Secret;
pub(crate) use source::Source;
use tracing::level_filters::LevelFilter;
use value::Value;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The folder for the SQLite database, files and the generated signing key.
    pub data: PathBuf,
    /// The folder that tasks write static sites into. Where left out, `sites` in the data folder.
    pub sites: Option<PathBuf>,
    /// Where left out, SQLite in the data folder.
    pub database_url: Option<Secret>,
    /// Where left out, Deckle chooses.
    pub database_connections: Option<u32>,
    pub listen: SocketAddr,
    /// Threads that answer requests. Where left out, one for each core.
    pub workers: Option<usize>,
    /// The password of `admin` in a new database. Where left out, a random one.
    pub admin_password: Option<Secret>,
    /// The addresses and networks whose `X-Forwarded-For` is believed.
    pub trusted_proxies: Vec<String>,
    /// By locale or `*`, the locales whose pages stand in for missing translations.
    pub locale_fallbacks: std::collections::BTreeMap<String, Vec<String>>,
    /// A file or folder with the only operations that callers without a key may run. Where left out, they may run any.
    pub allowed_operations: Option<PathBuf>,
    pub cache: CacheSettings,
    pub cors: CorsSettings,
    pub log: LogSettings,
    pub auth: AuthSettings,
    pub limits: LimitSettings,
    pub media: MediaSettings,
    pub s3: S3Settings,
    pub metrics: MetricsSettings,
    pub webhooks: deckle_service::webhook::Options,
    /// What tags give, where no section says otherwise.
    pub render: deckle_service::render::Settings,
    pub scripts: ScriptSettings,
    /// By the plug-in's name.
    pub plugins: BTreeMap<String, PluginSettings>,
    /// The file that was read.
    file: Option<PathBuf>,
    /// By key, for those that are not at their default.
    sources: BTreeMap<&'static str, Source>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CorsSettings {
    pub origins: Origins,
}

/// The sites whose scripts may call the API.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origins {
    Any,
    /// Each as a browser sends it: `https://example.com`.
    Only(Vec<String>),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogSettings {
    pub level: LevelFilter,
    pub format: LogFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AuthSettings {
    /// Where left out, a generated key.
    pub signing_key: Option<Secret>,
    /// What these have signed or sealed is accepted too.
    pub previous_signing_keys: Vec<Secret>,
    pub token_seconds: u64,
    pub refresh_days: u64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LimitSettings {
    /// The size of a request's body, both as sent and decompressed.
    pub body_bytes: usize,
    /// The JSON values in it.
    pub body_values: usize,
    /// The files in one request together, and each file in an import.
    pub upload_bytes: u64,
    /// An image's width times its height.
    pub image_pixels: u64,
    /// For each image, the room in the store for sizes other than the standard ones.
    pub rendition_bytes: u64,
    /// The requests in one batch.
    pub batch: usize,
    /// The open subscriptions on this server.
    pub subscriptions: usize,
    /// The running operations on one WebSocket.
    pub socket_operations: usize,
    pub socket_message_bytes: usize,
    /// The wait for `connection_init`.
    pub socket_init_seconds: u64,
    /// How long a client may take nothing of what is sent to it.
    pub stalled_seconds: u64,
    /// The failed logins allowed within `failed_login_seconds`.
    pub failed_logins: u32,
    pub failed_login_seconds: u64,
    /// Bounds on each GraphQL request. Their keys are directly under `limits`.
    pub graphql: deckle_schema::Limits,
    /// Bounds on filters, renders and each caller's rate.
    pub(crate) service: deckle_service::Limits,
}

impl Default for Settings {
    fn default() -> Self {
        let media = deckle_service::media::Options::default();
        Self {
            data: "deckle-data".into(),
            sites: None,
            database_url: None,
            database_connections: None,
            listen: (Ipv4Addr::LOCALHOST, 4000).into(),
            workers: None,
            admin_password: None,
            trusted_proxies: Vec::new(),
            locale_fallbacks: Default::default(),
            allowed_operations: None,
            cache: CacheSettings::default(),
            // Tokens are never cookies, so another site's script can do no more than any anonymous caller.
            cors: CorsSettings { origins: Origins::Any },
            log: LogSettings { level: LevelFilter::INFO, format: LogFormat::Text },
            auth: AuthSettings {
                signing_key: None,
                previous_signing_keys: Vec::new(),
                token_seconds: 900,
                refresh_days: 30,
            },
            media: MediaSettings { base_url: None, signed_url_seconds: media.signed_url_lifetime.as_secs() },
            s3: S3Settings::default(),
            metrics: MetricsSettings::default(),
            webhooks: Default::default(),
            render: Default::default(),
            scripts: ScriptSettings::default(),
            plugins: BTreeMap::new(),
            file: None,
            sources: BTreeMap::new(),
            limits: LimitSettings {
                body_bytes: 16 << 20,
                body_values: 500_000,
                upload_bytes: media.upload_bytes,
                image_pixels: media.image_pixels,
                rendition_bytes: media.rendition_bytes,
                batch: 20,
                subscriptions: 10_000,
                socket_operations: 100,
                socket_message_bytes: 1 << 20,
                socket_init_seconds: 10,
                stalled_seconds: 60,
                failed_logins: 10,
                failed_login_seconds: 900,
                graphql: deckle_schema::Limits::default(),
                service: deckle_service::Limits::default(),
            },
        }
    }
}

impl Settings {
    /// Reads `file`, else the one in `DECKLE_CONFIG`, else `deckle.toml` if the working directory has one.
    /// `env` overrides the file, and `flags` override both. A flag is a key, such as `database_url`, and its text.
    pub fn load(
        file: Option<&Path>,
        env: impl IntoIterator<Item = (OsString, OsString)>,
        flags: &[(&str, String)],
    ) -> Result<Self, SettingsError> {
        let variables = environment::Variables::new(env);
        let mut settings = Self::default();
        file::apply(&mut settings, file.or(variables.file()))?;
        variables.apply(&mut settings)?;
        for (name, text) in flags {
            let flag = format!("--{}", name.replace(['_', '.'], "-"));
            let key = keys::find(name).ok_or_else(|| SettingsError::new(&flag, "there is no such setting"))?;
            key.apply(&mut settings, Value::Text(text.as_ref()), Source::Flag(flag))?;
        }
        Ok(settings)
    }
}

/// Says where a setting came from and what is wrong with it. It never holds a value, which might be a secret.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {fault}")]
pub struct SettingsError {
    place: String,
    fault: String,
}

impl SettingsError {
    fn new(place: impl fmt::Display, fault: impl Into<String>) -> Self {
        Self { place: place.to_string(), fault: fault.into() }
    }
}
