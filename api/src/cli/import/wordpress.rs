use std::{path::PathBuf, time::Instant};

use clap::Args;
use deckle_service::{Error, Result};
use deckle_transfer::{
    folder::Fault,
    import::Failure,
    wordpress::{self, Options, Summary},
};

use super::{Common, Transaction};
use crate::cli::{Progress, Site, complain, count, say};

#[derive(Args)]
#[group(id = "wordpress")]
#[command(next_help_heading = "WordPress")]
pub struct Flags {
    /// A copy of wp-content/uploads, to take the attachments from
    #[arg(long, value_name = "DIR")]
    uploads: Option<PathBuf>,
}

impl Flags {
    /// The name of one that was given.
    pub fn given(&self) -> Option<&'static str> {
        self.uploads.as_ref().map(|_| "--uploads")
    }
}

pub(super) async fn run(site: Site, common: Common, flags: Flags) -> Result<()> {
    let started = Instant::now();
    if let Some(folder) = flags.uploads.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(Error::internal(format!("--uploads: {} is not a folder", folder.display())));
    }
    let export = wordpress::survey(&common.source, common.encoding).map_err(|fault| refuse(&[fault]))?;

    let transaction = Transaction::begin(site, &common).await?;
    let storing = Progress::new("Storing", "items");
    let options = Options { into: common.into.clone(), draft: common.draft, uploads: flags.uploads };
    let stored = wordpress::store(&transaction.ctx, &export, &options, &|done, total| storing.show(done, total)).await;
    drop((storing, export));
    let summary = stored.map_err(|failure| match failure {
        Failure::Faults(faults) => refuse(&faults),
        Failure::Service(error) => error,
    })?;
    let imported = transaction.finish().await?;
    report(imported, &summary, &options, started.elapsed().as_secs_f32());
    Ok(())
}

fn report(imported: &str, summary: &Summary, options: &Options, seconds: f32) {
    let Summary { created, updated, unchanged, scheduled, closed, .. } = *summary;
    summary.warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
    let of_type = |(kind, number): (&String, &usize)| match kind.as_str() {
        "page" | "post" => count(*number, kind),
        _ => count(*number, &format!("{} item", kind.escape_debug())),
    };
    let types = summary.types.iter().map(of_type).collect::<Vec<_>>().join(", ");
    let (types, into) = (if types.is_empty() { "0 pages" } else { &types }, &options.into);
    say(format_args!(
        "{imported} {types} into {into} in {seconds:.1} s: {created} created, {updated} updated, {unchanged} unchanged."
    ));
    let (drafts, authors) = (count(summary.drafts, "draft"), count(summary.new_authors, "new author"));
    let (redirects, assets) = (count(summary.new_redirects, "new redirect"), count(summary.assets, "asset"));
    let warnings = count(summary.warnings.len(), "warning");
    say(format_args!(
        "{drafts}, {scheduled} scheduled, {closed} for editors only, {authors}, {redirects}, {assets}, {warnings}."
    ));
    if !summary.left_out.is_empty() {
        let each: Vec<_> = summary.left_out.iter().map(|(noun, number)| count(*number, noun)).collect();
        say(format_args!("Not imported: {}.", each.join(", ")));
    }
    if options.uploads.is_none() && summary.left_out.contains_key("attachment") {
        say("To import the attachments, run this again with --uploads and a copy of wp-content/uploads.");
    }
}

fn refuse(faults: &[Fault]) -> Error {
    faults.iter().for_each(complain);
    Error::internal(format!("nothing was imported, because of {}", count(faults.len(), "fault")))
}
