//! The command line.

mod check;
mod completions;
mod config;
mod deploy;
mod dump;
mod export;
mod import;
mod load;
mod migrate;
mod output;
mod publish;
mod purge_files;
mod query;
mod reindex;
mod rotate_key;
mod serve;
mod tasks;
mod user;

use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::{Args, Parser, Subcommand};
use deckle_service::{Error, Result};

use crate::{Builder, Deckle, logging, settings::Settings};
pub(crate) use deploy::TOKEN_VARIABLE;
use output::{Progress, complain, count, say};

/// A GraphQL headless CMS in one binary
#[derive(Parser)]
#[command(name = "deckle", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    site: SiteFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the API and the playground
    Serve(serve::Flags),
    /// Import a folder of files, a WordPress export or a sheet, all or nothing
    Import(import::Flags),
    /// Write pages or users as CSV, TSV, xlsx or JSON Lines
    Export(export::Flags),
    /// Write the whole site or one section to an archive, also beside a running server
    Dump(dump::Flags),
    /// Load an archive that `dump` wrote
    Load(load::Flags),
    /// Run a GraphQL document, here or on a server
    Query(query::Flags),
    /// Look for faults in the database and the content
    Check(check::Flags),
    /// Show, print or apply the database's migrations
    Migrate(migrate::Flags),
    /// Print each setting, its value and where it came from
    Config(config::Flags),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Flags),
    /// Write the public site as static files, and rewrite only what has changed
    Publish(publish::Flags),
    /// Make a section match a folder, all or nothing, and print what changes
    Apply(deploy::apply::Flags),
    /// Write a section as a folder that `apply` takes
    Pull(deploy::pull::Flags),
    /// Reset a user's password, and let them in again
    User(user::Flags),
    /// Replace the signing key in the data folder, and go on accepting the old one
    RotateKey(rotate_key::Flags),
    /// Index every page for search again, also beside a running server
    Reindex,
    /// Remove the stored files that no revision and nothing in the trash needs
    PurgeFiles(purge_files::Flags),
    /// Work with schedules and recurring tasks
    #[command(subcommand)]
    Tasks(tasks::Command),
    /// Print the GraphQL schema
    Schema,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
struct SiteFlags {
    /// The settings file [default: deckle.toml, if it exists]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The data folder [default: deckle-data]
    #[arg(long, global = true, value_name = "DIR")]
    data: Option<String>,
    /// A PostgreSQL or MySQL database to use in place of SQLite
    #[arg(long, global = true, value_name = "URL")]
    database_url: Option<String>,
}

/// A Deckle that a command has yet to open.
struct Site {
    builder: Builder,
    flags: SiteFlags,
}

impl Site {
    fn settings(&self, listen: Option<String>) -> Result<Settings> {
        let SiteFlags { config, data, database_url } = &self.flags;
        let flags = [("data", data.clone()), ("database_url", database_url.clone()), ("listen", listen)];
        let flags: Vec<_> = flags.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
        Settings::load(config.as_deref(), std::env::vars_os(), &flags).map_err(Error::internal)
    }

    /// In the wrong folder, `open` would make a new database and report success.
    async fn open_existing(self, settings: Settings) -> Result<Deckle> {
        if settings.database_url.is_none() {
            crate::data_folder::require_database(&settings.data)?;
        }
        self.open(settings).await
    }

    async fn open_quietly(self, settings: Settings) -> Result<Deckle> {
        logging::init(&settings);
        self.builder.open(settings).await
    }

    async fn open(self, settings: Settings) -> Result<Deckle> {
        let deckle = self.open_quietly(settings).await?;
        if let Some(password) = deckle.generated_password() {
            say(format_args!("Created the user admin with the password {password}\nIt is shown only this once."));
        }
        Ok(deckle)
    }
}

pub fn run(builder: Builder) -> ExitCode {
    let Cli { command, site: flags } = Cli::parse();
    let site = Site { builder, flags };
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let mut status = ExitCode::SUCCESS;
    let outcome = runtime.map_err(Error::internal).and_then(|runtime| {
        runtime.block_on(async {
            match command {
                Command::Serve(flags) => serve::run(site, flags).await,
                Command::Import(flags) => import::run(site, flags).await,
                Command::Export(flags) => export::run(site, flags).await,
                Command::Dump(flags) => dump::run(site, flags).await,
                Command::Load(flags) => load::run(site, flags).await,
                Command::Query(flags) => query::run(site, flags).await.map(|code| status = code),
                Command::Check(flags) => check::run(site, flags).await.map(|code| status = code),
                Command::Migrate(flags) => migrate::run(site, flags).await,
                Command::Config(flags) => config::run(site, flags).await,
                Command::Completions(flags) => completions::run(flags),
                Command::Publish(flags) => publish::run(site, flags).await,
                Command::Apply(flags) => deploy::apply::run(site, flags).await.map(|code| status = code),
                Command::Pull(flags) => deploy::pull::run(site, flags).await,
                Command::User(flags) => user::run(site, flags).await,
                Command::RotateKey(flags) => rotate_key::run(site, flags).await,
                Command::Reindex => reindex::run(site).await,
                Command::Tasks(command) => tasks::run(site, command).await,
                Command::PurgeFiles(flags) => purge_files::run(site, flags).await,
                Command::Schema => print_schema(),
            }
        })
    });
    match outcome {
        Ok(()) => status,
        Err(error) => {
            complain(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn print_schema() -> Result<()> {
    match io::stdout().write_all(deckle_schema::sdl().as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::internal(error)),
        _ => Ok(()),
    }
}
