use std::{path::PathBuf, time::Instant};

use clap::Args;
use deckle_service::{Path, Result};
use deckle_transfer::site;

use super::{Progress, Site, complain, import::parse_into, say};

#[derive(Args)]
pub struct Flags {
    /// The folder to write to. Files that no export wrote are left alone
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Bring only this section's files up to date
    #[arg(long, value_name = "PATH", value_parser = parse_into)]
    section: Option<Path>,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let started = Instant::now();
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let (progress, section) = (Progress::new("Rendering", "pages"), flags.section.as_ref().map(Path::encoded));
    let summary =
        site::publish(&deckle.cms, &flags.out, section.as_deref(), |done, total| progress.show(done, total)).await;
    drop(progress);
    deckle.close().await;

    let summary = summary?;
    summary.warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
    let (out, seconds) = (flags.out.display(), started.elapsed().as_secs_f32());
    say(format_args!("Published to {out} in {seconds:.1} s.\n{summary}."));
    Ok(())
}
