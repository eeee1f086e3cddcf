//! `deckle config`.

use clap::Args;
use deckle_service::{Error, Result};
use serde_json::{Map, Value, json};

use super::{Site, deploy::printable, say};
use crate::settings::{Entry, Source};

/// A longer value pushes its own source aside, and not the whole column.
const WIDEST_COLUMN: usize = 44;

#[derive(Args)]
pub struct Flags {
    /// Print one JSON object, by key
    #[arg(long)]
    json: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(None)?;
    let entries = settings.listing().map_err(Error::internal)?;
    if flags.json {
        say(format_args!("{:#}", as_json(entries)));
    } else {
        say(as_table(&entries));
    }
    // Last, since the list helps to mend what is wrong only in combination.
    settings.media_options().map(drop)
}

fn as_table(entries: &[Entry]) -> String {
    let row = |Entry { key, value, source }: &Entry| {
        let value = if value.is_null() { "not set".into() } else { value.to_string() };
        [printable(key), printable(&value), printable(&source.to_string())]
    };
    let rows: Vec<_> =
        [["KEY", "VALUE", "FROM"].map(String::from)].into_iter().chain(entries.iter().map(row)).collect();
    let [keys, values] = [0, 1].map(|column| {
        rows.iter().map(|row| row[column].chars().count()).filter(|width| *width <= WIDEST_COLUMN).max().unwrap_or(0)
    });
    let lines: Vec<_> = rows.iter().map(|[key, value, from]| format!("{key:keys$}  {value:values$}  {from}")).collect();
    lines.join("\n")
}

fn as_json(entries: Vec<Entry>) -> Value {
    let described = entries.into_iter().map(|Entry { key, value, source }| {
        let description = match source {
            Source::Default => json!({"value": value, "source": "default"}),
            Source::File { path, line } => {
                json!({"value": value, "source": "file", "file": path.to_string_lossy(), "line": line})
            }
            Source::Variable(name) => json!({"value": value, "source": "variable", "variable": name}),
            Source::Flag(name) => json!({"value": value, "source": "flag", "flag": name}),
        };
        (key, description)
    });
    described.collect::<Map<_, _>>().into()
}
