use std::{path::PathBuf, time::Instant};

use clap::Args;
use deckle_service::{Caller, Error, Result, dump::Source};
use deckle_transfer::dump::{self, Archive};
use tempfile::TempDir;

use super::{
    Site,
    dump::{progress, report},
    say,
};
use crate::{data_folder, logging};

#[derive(Args)]
pub struct Flags {
    /// An archive that `deckle dump` wrote
    file: PathBuf,
    /// The path that the archive's section gets here [default: the one it had]. A whole site becomes a section there
    #[arg(long, value_name = "PATH")]
    into: Option<String>,
    /// Verify the archive and try the load, but keep nothing
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let (started, mut settings, into) = (Instant::now(), site.settings(None)?, flags.into.as_deref());
    let archive = Archive::open(&flags.file)?;
    let is_restored = archive.is_restored(into);

    // A dry run must not create a data folder.
    let is_new = settings.database_url.is_none() && data_folder::require_database(&settings.data).is_err();
    let scratch = (flags.dry_run && is_new).then(TempDir::new).transpose().map_err(Error::internal)?;
    if let Some(scratch) = &scratch {
        settings.data = scratch.path().into();
    }
    let deckle = if is_restored {
        // The archive has the admins, so the password of a new one would never be valid.
        logging::init(&settings);
        site.builder.open_unfounded(settings).await?
    } else if scratch.is_some() {
        site.open_quietly(settings).await?
    } else {
        site.open(settings).await?
    };

    let cms = &deckle.cms;
    let ctx = if flags.dry_run { cms.rehearsal().await? } else { cms.write_as(Caller::Operator).await? };
    let mut summary = dump::load(&ctx, &archive, into, &progress("Loading")).await?;
    summary.warnings.extend(ctx.visit().take_diagnostics().into_iter().map(|diagnostic| diagnostic.message));
    if flags.dry_run {
        ctx.rehearse().await?;
    } else {
        ctx.commit().await?;
    }
    deckle.close().await;

    let (verb, header) = (if flags.dry_run { "Would load" } else { "Loaded" }, archive.header());
    let (what, time) = (header.section.as_deref().unwrap_or("the site"), header.taken_at.format("%Y-%m-%d %H:%M UTC"));
    let place = into.map(|into| format!(" into {into}")).unwrap_or_default();
    report(format_args!("{verb} {what} of {time}{place}"), started, &summary);
    if is_restored && !flags.dry_run {
        say("Users and passwords are those of the dumped site. `deckle user` resets a password.");
    }
    Ok(())
}
