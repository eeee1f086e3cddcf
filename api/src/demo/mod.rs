//! A small example site, saved through the same actions as the API.

mod assets;
mod entry;
mod shop;
mod site;

use deckle_service::{Action, Caller, Cms, Context, Result, Window, change, page, redirect, section};

/// Fills the database if it is empty, and tells whether it did.
pub async fn fill(cms: &Cms) -> Result<bool> {
    let ctx = cms.write_as(Caller::Operator).await?;
    if !is_empty(&ctx).await? {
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
    assets::save(&ctx).await?;
    shop::save(&ctx).await?;
    for (from, to) in site::REDIRECTS {
        redirect::add(&ctx, from, to).await?;
    }
    ctx.commit().await?;
    Ok(true)
}

/// Sections and types count as well as pages, since the example would overwrite their settings. Users do not.
async fn is_empty(ctx: &Context) -> Result<bool> {
    let log = change::list(ctx, &Window::default()).await?;
    let is_founding = |it: &change::Change| it.action == Action::SectionCreated && it.path.as_deref() == Some("/");
    let is_untouched = !log.has_next && log.items.iter().all(|it| it.section_id.is_none() || is_founding(it));
    Ok(is_untouched && ctx.model().all().next().is_none() && page::none_exist(ctx).await?)
}
