use std::{
    io::{self, IsTerminal, Write},
    process::ExitCode,
};

use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use deckle_service::{
    Result,
    check::{self, Finding, Kind, Summary},
};
use indicatif::ProgressBar;
use serde_json::json;

use super::{Site, count, migrate, say};
use crate::{data_folder, logging};

#[derive(Args)]
pub struct Flags {
    /// Print the findings and their counts as one JSON object
    #[arg(long)]
    json: bool,
    /// Leave out these kinds of finding, separated by commas
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = kind_parser())]
    skip: Vec<Kind>,
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.map(Kind::name))
        .try_map(|name| Kind::ALL.into_iter().find(|kind| kind.name() == name).ok_or("is no kind of finding"))
}

pub async fn run(site: Site, flags: Flags) -> Result<ExitCode> {
    let mut settings = site.settings(None)?;
    if settings.database_url.is_none() {
        data_folder::require_database(&settings.data)?;
    }
    logging::init(&settings);
    // Nothing is signed, and asking the data folder for its key would make one.
    settings.auth.signing_key = Some("a key that signs nothing".into());
    let url = migrate::url(&settings)?;
    let opening = async { site.builder.open_unfounded(settings).await.map(|deckle| deckle.cms) };
    let bar = if io::stderr().is_terminal() { ProgressBar::new(0) } else { ProgressBar::hidden() };
    let progress = |done: usize, total: usize| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    };
    let mut json = flags.json.then(Json::default);
    let tell = |finding: Finding| {
        bar.suspend(|| match &mut json {
            Some(json) => json.add(&finding),
            None => say(&finding),
        })
    };
    let outcome = check::run(&url, opening, &flags.skip, tell, progress).await;
    bar.finish_and_clear();
    match (json, &outcome) {
        (Some(json), Ok(summary)) => json.finish(Some(summary)),
        (Some(json), Err(_)) if json.is_open => json.finish(None),
        (None, Ok(summary)) => say(in_words(summary)),
        (_, Err(_)) => {}
    }
    Ok(if outcome?.errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn in_words(&Summary { pages, errors, warnings, complete }: &Summary) -> String {
    let found = match errors + warnings {
        0 => "no faults".into(),
        _ => format!("{} and {}", count(errors, "error"), count(warnings, "warning")),
    };
    if complete {
        format!("Checked the database and {}, and found {found}.", count(pages, "page"))
    } else {
        format!("Found {found}. The content cannot be checked until the database is mended.")
    }
}

/// One object that is printed as it grows, with a finding on each line.
#[derive(Default)]
struct Json {
    is_open: bool,
}

impl Json {
    fn add(&mut self, finding: &Finding) {
        let before = if self.is_open { "," } else { r#"{"findings":["# };
        let _ = write!(io::stdout(), "{before}\n{}", json!(finding));
        self.is_open = true;
    }

    /// Without a summary after a failure, so that what has been printed is still JSON.
    fn finish(self, summary: Option<&Summary>) {
        let before = if self.is_open { "\n" } else { r#"{"findings":["# };
        say(format_args!(r#"{before}],"summary":{}}}"#, json!(summary)));
    }
}
