use clap::Args;
use deckle_service::{
    Result,
    media::{self, Purged},
};

use super::{Site, say};

#[derive(Args)]
pub struct Flags {
    /// Count the files, and remove none
    #[arg(long)]
    dry_run: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let Purged { files, bytes } = media::purge(&deckle.cms, flags.dry_run).await?;
    let verb = if flags.dry_run { "to remove" } else { "removed" };
    say(format_args!("Files {verb}: {files}, with {bytes} bytes."));
    deckle.close().await;
    Ok(())
}
