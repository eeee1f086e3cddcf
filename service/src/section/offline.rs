//! Taking a section from its readers as a whole. No page is touched, so putting it back restores all as it was.

use std::sync::Arc;

use deckle_entities::section;

use super::{Section, handlers, resolve};
use crate::{Action, Context, Permission, Result, change::Entry, link, page::under, store};

pub async fn take_offline(ctx: &Context, section: &str) -> Result<Arc<Section>> {
    let section = approved(ctx, section, "offline").await?;
    if section.row.offline_since.is_some() {
        return Ok(section);
    }
    if !section.is_offline() {
        link::warn_of_links_to(ctx, under("pages", section.path()), section.path().as_str()).await?;
    }
    switch(ctx, &section, Some(ctx.now), Action::SectionTakenOffline).await
}

pub async fn put_online(ctx: &Context, section: &str) -> Result<Arc<Section>> {
    let mut section = approved(ctx, section, "online").await?;
    if section.row.offline_since.is_some() {
        section = switch(ctx, &section, None, Action::SectionPutOnline).await?;
    }
    if section.is_offline() {
        ctx.warn(format!("{} stays offline, since a section above it is.", section.path()));
    }
    Ok(section)
}

async fn approved(ctx: &Context, section: &str, state: &str) -> Result<Arc<Section>> {
    ctx.caller().require_login()?;
    let section = resolve(ctx, "section", section).await?;
    let path = section.path().as_str();
    ctx.approve(Permission::Publish, &section, path, &format!("set {path} {state}")).await?;
    Ok(section)
}

async fn switch(ctx: &Context, section: &Section, offline_since: Option<i64>, action: Action) -> Result<Arc<Section>> {
    let row = section::Model { offline_since, ..section.row.clone() };
    handlers::announce(ctx, section, &row).await?;
    store::update(&ctx.db, &section.row, &row).await?;
    let switched = ctx.put_section(row)?;
    ctx.record(Entry::section(action, &switched));
    handlers::after(ctx, Some(section), &switched).await.map(|()| switched)
}
