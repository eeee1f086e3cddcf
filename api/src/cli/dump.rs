use std::{path::PathBuf, time::Instant};

use clap::Args;
use deckle_service::{
    Caller, Error, Result,
    dump::{Selection, Summary, Unit},
};

use super::{Progress, Site, complain, count, say};
use crate::{data_folder, logging};

#[derive(Args)]
pub struct Flags {
    /// The archive to write. An earlier dump of that name is replaced
    file: PathBuf,
    /// Dump only this section and all below it
    #[arg(long, value_name = "PATH")]
    section: Option<String>,
    /// Leave out, with a warning, the files that the store has lost
    #[arg(long)]
    allow_missing_files: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    if flags.file.as_os_str() == "-" {
        return Err(Error::internal("a dump cannot go to standard output; name a file"));
    }
    let (started, settings) = (Instant::now(), site.settings(None)?);
    if settings.database_url.is_none() {
        data_folder::require_database(&settings.data)?;
    }
    logging::init(&settings);
    let deckle = site.builder.open_unfounded(settings).await?;
    let selection = Selection { section: flags.section, allow_missing_files: flags.allow_missing_files };
    let ctx = deckle.cms.read_as(Caller::Operator).await?;
    let summary = deckle_transfer::dump::write(&ctx, &flags.file, &selection, &progress("Dumping")).await?;
    drop(ctx);
    deckle.close().await;

    let (what, file) = (selection.section.as_deref().unwrap_or("the site"), flags.file.display());
    report(format_args!("Dumped {what} to {file}"), started, &summary);
    if !summary.secrets.is_empty() {
        let secrets = summary.secrets.join("; ");
        say(format_args!("It holds secrets ({secrets}). Only its owner can read it: keep it private."));
    }
    Ok(())
}

/// One bar for the records, then one for the files.
pub(super) fn progress(verb: &'static str) -> impl Fn(Unit, usize, usize) {
    let bar = std::cell::RefCell::new(None::<(Unit, Progress)>);
    move |unit, done, total| {
        let mut bar = bar.borrow_mut();
        bar.take_if(|(shown, _)| *shown != unit);
        let name = if unit == Unit::Files { "files" } else { "records" };
        bar.get_or_insert_with(|| (unit, Progress::new(verb, name))).1.show(done, total);
    }
}

pub(super) fn report(done: impl std::fmt::Display, started: Instant, summary: &Summary) {
    let Summary { sections, pages, revisions, types, users, files, warnings, .. } = summary;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
    let counts = [sections, pages, revisions, types, users, files].into_iter();
    let nouns = ["section", "page", "revision", "content type", "user", "file"];
    let counts: Vec<_> = counts.zip(nouns).map(|(number, noun)| count(*number, noun)).collect();
    say(format_args!("{done} in {:.1} s: {}.", started.elapsed().as_secs_f32(), counts.join(", ")));
}
