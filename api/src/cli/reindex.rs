use deckle_service::{Result, search};
use indicatif::ProgressBar;

use super::{Site, say};

pub async fn run(site: Site) -> Result<()> {
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let spinner = ProgressBar::new_spinner();
    let done = search::reindex_in_steps(&deckle.cms, |pages| spinner.set_message(format!("{pages} pages"))).await;
    spinner.finish_and_clear();
    say(done?);
    deckle.close().await;
    Ok(())
}
