//! The log, which goes to standard error.

use std::io::{self, IsTerminal};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{filter::Targets, fmt, prelude::*};

use crate::settings::{LogFormat, Settings};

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
    let _ = tracing_subscriber::registry().with(lines).with(filter).try_init();
}
