use clap::{Args, Subcommand};
use deckle_service::{Result, check::Migrations};

use super::{Site, complain, count, say};
use crate::{data_folder, settings::Settings};

#[derive(Args)]
pub struct Flags {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    /// List the migrations that are applied and those that are pending. This is the default
    Status,
    /// Print the SQL of the pending migrations in the database's dialect, and change nothing
    Sql,
    /// Apply the pending migrations
    Apply,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(None)?;
    match flags.action.unwrap_or(Action::Status) {
        Action::Status => {
            let Migrations { applied, pending } = Migrations::status(existing_url(&settings)?.as_deref()).await?;
            for (name, at) in &applied {
                say(format_args!("applied  {name:<24} {}", at.format("%Y-%m-%d %H:%M:%S UTC")));
            }
            pending.iter().for_each(|name| say(format_args!("pending  {name}")));
            tell_pending(pending.len());
        }
        Action::Sql => match Migrations::sql(existing_url(&settings)?.as_deref()).await?.trim_end() {
            "" => complain(UP_TO_DATE),
            script => say(script),
        },
        Action::Apply => {
            Migrations::apply(&url(&settings)?).await?.iter().for_each(|name| say(format_args!("applied  {name}")));
            say(UP_TO_DATE);
        }
    }
    Ok(())
}

const UP_TO_DATE: &str = "The database is up to date.";

fn tell_pending(number: usize) {
    match number {
        0 => say(UP_TO_DATE),
        _ => say(format_args!("{} pending. Run `deckle migrate apply`.", count(number, "migration"))),
    }
}

pub(super) fn url(settings: &Settings) -> Result<String> {
    settings
        .database_url
        .as_ref()
        .map_or_else(|| data_folder::sqlite_url(&settings.data), |url| Ok(url.expose().into()))
}

/// None where the data folder has no database, and so is not to be created.
fn existing_url(settings: &Settings) -> Result<Option<String>> {
    if settings.database_url.is_none() && data_folder::require_database(&settings.data).is_err() {
        complain(format_args!("There is no database in {} yet. This is for a new one.", settings.data.display()));
        return Ok(None);
    }
    url(settings).map(Some)
}
