//! Every key. A line here gives a field of `Settings` its place in the file, its variable, its checks and its
//! row in `deckle config`.

use serde_json::Value as Json;

use super::{
    Settings, SettingsError, Source,
    listing::Shown,
    mask, media, plugins,
    value::{self, Value},
};

/// `key!("name", field, reader)`. A key whose reader takes a TOML table owns all that the table holds.
/// A fourth argument takes the place of `Shown`.
macro_rules! key {
    ($name:literal, $($field:ident).+, $read:expr) => {
        key!($name, $($field).+, $read, Some(|settings| settings.$($field).+.shown()))
    };
    ($name:literal, $($field:ident).+, $read:expr, $show:expr) => {
        Key {
            name: $name,
            set: |settings, value, _| $read(value).map(|read| settings.$($field).+ = read),
            show: $show,
        }
    };
}

/// A key under `render`, which is checked as a section's own setting is.
macro_rules! render_key {
    ($field:ident, $read:expr) => {
        Key {
            name: concat!("render.", stringify!($field)),
            set: |settings, value, _| settings.render.set(stringify!($field), &$read(value)?.into()),
            show: Some(|settings| settings.render.$field.shown()),
        }
    };
}

const YEAR_IN_SECONDS: u64 = 365 * 24 * 60 * 60;
const BILLIONS: u64 = u32::MAX as u64;

pub(super) static KEYS: &[Key] = &[
    key!("data", data, value::path),
    key!("sites", sites, value::optional(value::path)),
    key!("database_url", database_url, value::optional(value::secret(1)), Some(database_url)),
    key!("database_connections", database_connections, value::optional(value::number(1..=10_000))),
    key!("listen", listen, value::address),
    key!("workers", workers, value::optional(value::number(1..=512))),
    key!("admin_password", admin_password, value::optional(value::secret(1))),
    key!("trusted_proxies", trusted_proxies, value::networks),
    key!("locale_fallbacks", locale_fallbacks, super::locales::fallbacks),
    key!("allowed_operations", allowed_operations, value::optional(value::path)),
    key!("cache.response_bytes", cache.response_bytes, value::number(0..=i64::MAX as u64)),
    key!("cache.rendered_bytes", cache.rendered_bytes, value::number(0..=i64::MAX as u64)),
    key!("cache.lag_milliseconds", cache.lag_milliseconds, value::number(0..=1000)),
    key!("cache.cdn_seconds", cache.cdn_seconds, value::number(0..=YEAR_IN_SECONDS)),
    key!("cors.origins", cors.origins, value::origins),
    key!("log.level", log.level, value::log_level),
    key!("log.format", log.format, value::log_format),
    key!("auth.signing_key", auth.signing_key, value::optional(value::secret(32))),
    key!("auth.previous_signing_keys", auth.previous_signing_keys, value::secrets(32)),
    key!("auth.token_seconds", auth.token_seconds, value::number(1..=YEAR_IN_SECONDS)),
    key!("auth.refresh_days", auth.refresh_days, value::number(1..=3650)),
    key!("media.base_url", media.base_url, value::optional(media::base_url)),
    key!("media.signed_url_seconds", media.signed_url_seconds, value::number(1..=YEAR_IN_SECONDS)),
    key!("s3.bucket", s3.bucket, value::optional(media::word)),
    key!("s3.region", s3.region, value::optional(media::word)),
    key!("s3.endpoint", s3.endpoint, value::optional(media::base_url)),
    key!("s3.prefix", s3.prefix, value::optional(media::word)),
    key!("s3.access_key_id", s3.access_key_id, value::optional(media::word)),
    key!("s3.secret_access_key", s3.secret_access_key, value::optional(value::secret(1))),
    key!("metrics.token", metrics.token, value::optional(value::token)),
    key!("metrics.allowed_networks", metrics.allowed_networks, value::parsed_networks),
    key!("webhooks.allowed_networks", webhooks.allowed_networks, value::parsed_networks),
    key!("webhooks.timeout_seconds", webhooks.timeout_seconds, value::number(1..=600)),
    key!("webhooks.attempts", webhooks.attempts, value::number(1..=200)),
    key!("webhooks.log_entries", webhooks.log_entries, value::number(1..=1_000_000)),
    render_key!(active_class, Value::text),
    render_key!(external_class, Value::text),
    render_key!(download_class, Value::text),
    render_key!(nav_class, Value::text),
    render_key!(prev_prefix, Value::text),
    render_key!(prev_suffix, Value::text),
    render_key!(next_prefix, Value::text),
    render_key!(next_suffix, Value::text),
    render_key!(expand_tab, value::number::<u8>(0..=16)),
    render_key!(page_extension, Value::text),
    key!("limits.body_bytes", limits.body_bytes, value::number(1..=BILLIONS)),
    key!("limits.body_values", limits.body_values, value::number(16..=BILLIONS)),
    // GraphQL's Int, which `Asset.size` is, ends there.
    key!("limits.upload_bytes", limits.upload_bytes, value::number(1..=i32::MAX as u64)),
    key!("limits.image_pixels", limits.image_pixels, value::number(1..=250_000_000)),
    key!("limits.rendition_bytes", limits.rendition_bytes, value::number(0..=BILLIONS)),
    key!("limits.batch", limits.batch, value::number(1..=10_000)),
    key!("limits.subscriptions", limits.subscriptions, value::number(0..=10_000_000)),
    key!("limits.socket_operations", limits.socket_operations, value::number(1..=10_000)),
    key!("limits.socket_message_bytes", limits.socket_message_bytes, value::number(1024..=BILLIONS)),
    key!("limits.socket_init_seconds", limits.socket_init_seconds, value::number(1..=3600)),
    key!("limits.stalled_seconds", limits.stalled_seconds, value::number(1..=86_400)),
    key!("limits.failed_logins", limits.failed_logins, value::number(1..=BILLIONS)),
    key!("limits.failed_login_seconds", limits.failed_login_seconds, value::number(1..=YEAR_IN_SECONDS)),
    key!("limits.query_bytes", limits.graphql.query_bytes, value::number(1..=BILLIONS)),
    // Parsing recurses, so these two protect the stack and cannot be raised at will.
    key!("limits.nesting", limits.graphql.nesting, value::number(1..=64)),
    key!("limits.variable_nesting", limits.graphql.variable_nesting, value::number(1..=64)),
    key!("limits.fields", limits.graphql.fields, value::number(1..=BILLIONS)),
    key!("limits.aliases", limits.graphql.aliases, value::number(1..=BILLIONS)),
    key!("limits.cost", limits.graphql.cost, value::number(1..=i64::MAX as u64)),
    key!("limits.result_bytes", limits.graphql.result_bytes, value::number(1024..=BILLIONS)),
    key!("limits.query_seconds", limits.graphql.query_seconds, value::number(1..=86_400)),
    key!("limits.mutation_seconds", limits.graphql.mutation_seconds, value::number(1..=86_400)),
    key!("limits.concurrent_requests", limits.graphql.concurrent_requests, value::number(1..=1_000_000)),
    key!("limits.requests_per_minute", limits.service.requests_per_minute, value::number(0..=6_000_000)),
    // SQLite takes expressions 1000 deep, and 32,766 values in a statement.
    key!("limits.filter_parts", limits.service.filter_parts, value::number(1..=500)),
    key!("limits.filter_values", limits.service.filter_values, value::number(1..=20_000)),
    key!("limits.render_bytes", limits.service.render.bytes, value::number(1..=BILLIONS / 8)),
    key!("limits.render_tags", limits.service.render.tags, value::number(1..=100_000_000)),
    key!("limits.render_includes", limits.service.render.includes, value::number(1..=1_000_000)),
    key!("limits.render_turns", limits.service.render.turns, value::number(1..=1_000_000)),
    key!("limits.render_lookups", limits.service.render.lookups, value::number(1..=1_000_000)),
    key!("scripts.folder", scripts.folder, value::optional(value::path)),
    key!("scripts.steps", scripts.steps, value::number(1..=i64::MAX as u64)),
    key!("scripts.request_steps", scripts.request_steps, value::number(1..=i64::MAX as u64)),
    key!("scripts.milliseconds", scripts.milliseconds, value::number(1..=BILLIONS)),
    key!("scripts.memory_bytes", scripts.memory_bytes, value::number(1024..=BILLIONS)),
    key!("scripts.call_depth", scripts.call_depth, value::number(1..=256)),
    Key {
        name: "plugins",
        set: |settings, value, source| plugins::tables(value, source).map(|read| settings.plugins = read),
        show: None,
    },
];

fn database_url(settings: &Settings) -> Json {
    settings.database_url.as_ref().map(|url| mask::database_url(url.expose())).shown()
}

pub(super) struct Key {
    pub name: &'static str,
    set: fn(&mut Settings, Value, &Source) -> Result<(), String>,
    /// `None` for the plug-ins' tables, whose keys are listed one by one.
    pub show: Option<fn(&Settings) -> Json>,
}

impl Key {
    pub fn apply(&self, settings: &mut Settings, value: Value, source: Source) -> Result<(), SettingsError> {
        let outcome = (self.set)(settings, value, &source);
        outcome.map_err(|wanted| SettingsError::new(&source, format!("`{}` must be {wanted}", self.name)))?;
        settings.sources.insert(self.name, source);
        Ok(())
    }

    pub fn variable(&self) -> String {
        format!("DECKLE_{}", self.name.replace('.', "_").to_uppercase())
    }
}

pub(super) fn find(name: &str) -> Option<&'static Key> {
    KEYS.iter().find(|key| key.name == name)
}

/// Whether `name` is a table of keys, as `log` is.
pub(super) fn is_table(name: &str) -> bool {
    KEYS.iter().any(|key| key.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('.')))
}

/// The key most like `name`, if any is close. The last parts count by themselves, for a key in the wrong table.
pub(super) fn nearest(name: &str) -> Option<&'static Key> {
    let name = name.to_lowercase();
    // What other servers call it.
    let name = if matches!(name.as_str(), "port" | "host" | "bind" | "address") { "listen".to_owned() } else { name };
    let likeness = |key: &Key| {
        let whole = strsim::normalized_damerau_levenshtein(&name, key.name);
        whole.max(0.9 * strsim::normalized_damerau_levenshtein(last_part(&name), last_part(key.name)))
    };
    let scored = KEYS.iter().map(|key| (likeness(key), key));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(score, _)| *score >= 0.5).map(|(_, key)| key)
}

fn last_part(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, last)| last)
}
