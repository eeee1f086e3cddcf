use std::time::Instant;

use clap::Args;
use deckle_service::{Error, Result};
use deckle_transfer::{
    folder::{self, Fault, ReadOptions},
    import::{self, Failure, Options, Summary},
};

use super::{Common, Transaction};
use crate::cli::{Progress, Site, complain, count, say};

#[derive(Args)]
#[group(id = "folder")]
#[command(next_help_heading = "Folders")]
pub struct Flags {
    /// Take the top folders as locales, and link the pages that have the same place in each
    #[arg(long)]
    languages: bool,
}

impl Flags {
    /// The name of one that was given.
    pub fn given(&self) -> Option<&'static str> {
        self.languages.then_some("--languages")
    }
}

pub(super) async fn run(site: Site, common: Common, flags: Flags) -> Result<()> {
    let (started, folder) = (Instant::now(), &common.source);
    let reading = Progress::new("Reading", "pages");
    let options = ReadOptions { encoding: common.encoding, skip_readme: false };
    let read = folder::read(folder, &options, &mut |done, total| reading.show(done, total));
    drop(reading);
    let source = read.map_err(|faults| refuse(folder, &faults))?;

    let transaction = Transaction::begin(site, &common).await?;
    let (storing, total) = (Progress::new("Storing", "pages"), source.pages.len());
    let options = Options { into: common.into.clone(), draft: common.draft, languages: flags.languages };
    let stored = import::store(&transaction.ctx, &source, &options, &|done| storing.show(done, total)).await;
    drop(storing);
    let summary = stored.map_err(|failure| match failure {
        Failure::Faults(faults) => refuse(folder, &faults),
        Failure::Service(error) => error,
    })?;
    let imported = transaction.finish().await?;

    let Summary { created, updated, unchanged, drafts, new_redirects, assets, warnings } = summary;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {}", located(folder, warning))));
    let (pages, into) = (count(created + updated + unchanged, "page"), options.into);
    let seconds = started.elapsed().as_secs_f32();
    say(format_args!(
        "{imported} {pages} into {into} in {seconds:.1} s: {created} created, {updated} updated, {unchanged} unchanged."
    ));
    let (sections, drafts) = (count(source.sections.len(), "section"), count(drafts, "draft"));
    let (redirects, skipped) = (count(new_redirects, "new redirect"), count(source.skipped.len(), "other file"));
    let (assets, warnings) = (count(assets, "asset"), count(warnings.len(), "warning"));
    say(format_args!("{sections}, {drafts}, {redirects}, {assets}, {skipped} skipped, {warnings}."));
    Ok(())
}

fn refuse(folder: &std::path::Path, faults: &[Fault]) -> Error {
    faults.iter().for_each(|fault| complain(located(folder, fault)));
    Error::internal(format!("nothing was imported, because of {}", count(faults.len(), "fault")))
}

/// With the path that an editor or a terminal can open from the working directory.
pub fn located(folder: &std::path::Path, fault: &Fault) -> Fault {
    Fault { file: folder.join(&fault.file).components().collect(), ..fault.clone() }
}
