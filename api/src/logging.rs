//! The log, which goes to standard error.

use std::io::{self, IsTerminal};

use tracing::{Metadata, level_filters::LevelFilter};
use tracing_subscriber::{
    filter::{Targets, filter_fn},
    fmt,
    prelude::*,
};
use url::Url;

use crate::settings::{LogFormat, Settings};

/// Those that the driver reads, beside `options[NAME]`.
const POSTGRES_PARAMETERS: [&str; 18] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "ssl-ca",
    "ssl-cert",
    "ssl-key",
    "ssl-mode",
    "ssl-root-cert",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "statement-cache-capacity",
    "user",
];

/// Does nothing if the program already has a `tracing` subscriber.
pub fn init(settings: &Settings) {
    let level = settings.log.level;
    // Below warnings, libraries log statements and headers, which hold secrets.
    let filter = Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("deckle", level);
    // It calls a client's malformed request an error, so any port scan would fill the log with them.
    let filter = filter.with_target("actix_http::h1", LevelFilter::OFF);
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // Reporting a failed write would panic once nothing reads standard error.
    let lines = fmt::layer().with_writer(io::stderr).with_target(false).log_internal_errors(false);
    let lines = match settings.log.format {
        LogFormat::Text => lines.with_ansi(coloured).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    let discreet = filter_fn(|event| !may_quote_password(event));
    let _ = tracing_subscriber::registry().with(lines).with(discreet).with(filter).try_init();
    if let Some(url) = settings.database_url.as_ref().and_then(|url| Url::parse(url.expose()).ok()) {
        warn_of_ignored_parameters(&url);
    }
}

/// PostgreSQL's driver warns with the whole of a parameter that it ignores, or of a bad line in `.pgpass`.
fn may_quote_password(event: &Metadata<'_>) -> bool {
    event.target().starts_with("sqlx_postgres::options")
        && event.fields().iter().any(|field| matches!(field.name(), "value" | "line"))
}

/// By their place, since even a name may be the rest of a password with a bare `&`.
fn warn_of_ignored_parameters(url: &Url) {
    if !url.scheme().starts_with("postgres") {
        return;
    }
    for (index, (name, _)) in url.query_pairs().enumerate() {
        let name: &str = &name;
        if !POSTGRES_PARAMETERS.contains(&name) && !name.starts_with("options[") {
            tracing::warn!("parameter {} of database_url is unknown, and is ignored", index + 1);
        }
    }
}
