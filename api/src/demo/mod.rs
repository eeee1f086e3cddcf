//! A small example site, saved through the same actions as the API.

mod entry;
mod site;

use deckle_service::{Caller, Cms, Result, page, redirect, section};

/// Fills the database if it is empty, and tells whether it did.
pub async fn fill(cms: &Cms) -> Result<bool> {
    let ctx = cms.write_as(Caller::Operator).await?;
    if !page::none_exist(&ctx).await? {
        return Ok(false);
    }
    for entry in site::shared() {
        page::save(&ctx, entry.into()).await?;
    }
    for (path, input) in site::sections() {
        section::save(&ctx, path, input).await?;
    }
    for entry in site::pages() {
        page::save(&ctx, entry.into()).await?;
    }
    for (from, to) in site::REDIRECTS {
        redirect::add(&ctx, from, to).await?;
    }
    ctx.commit().await?;
    Ok(true)
}
