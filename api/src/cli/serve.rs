use clap::Args;
use deckle_service::Result;

use super::{Site, say};
use crate::demo;

#[derive(Args)]
pub struct Flags {
    /// The address to listen on [default: 127.0.0.1:4000]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Fill an empty database with an example site
    #[arg(long)]
    demo: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(flags.listen)?;
    let deckle = site.open(settings).await?;
    if flags.demo && !demo::fill(&deckle.cms).await? {
        tracing::info!("the database is not empty, so the example site is not added");
    }
    let server = deckle.serve()?;
    say(format_args!("Deckle is listening on http://{}", server.address()));
    server.wait().await;
    deckle.close().await;
    Ok(())
}
