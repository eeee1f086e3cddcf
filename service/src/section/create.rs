use std::sync::Arc;

use deckle_entities::{page, section};

use super::{Section, handlers};
use crate::{
    Access, Action, Context, Path, Result, SectionKind, Target, change::Entry, page::row_at, path::INDEX, redirect,
    store, validate::Faults,
};

pub async fn create_root(ctx: &Context) -> Result<()> {
    insert(ctx, blank(None, "")).await.map(drop)
}

/// The section at `path`, created with any missing ones above it. The caller has checked the right to.
///
/// A page that stands where a new section goes becomes its index page, unless it is `leaving` that place.
pub async fn ensure(ctx: &Context, path: &Path, leaving: Option<i64>) -> Result<Arc<Section>> {
    let mut section = ctx.tree().nearest(path)?;
    for name in path.below(section.path()).names() {
        let mut row = blank(Some(section.id()), name);
        handlers::before(ctx, None, &mut row, Faults::default()).await?;
        section = add(ctx, &section, row, leaving).await?;
        handlers::after(ctx, None, &section).await?;
    }
    Ok(section)
}

/// Stores a new section in `parent`, without handlers.
pub(super) async fn add(
    ctx: &Context,
    parent: &Section,
    mut row: section::Model,
    leaving: Option<i64>,
) -> Result<Arc<Section>> {
    let occupant = row_at(ctx, &parent.path().child(&row.name)).await?.filter(|page| Some(page.id) != leaving);
    if let Some(page) = &occupant {
        row.name.clone_from(&page.name);
    }
    let section = insert(ctx, row).await?;
    if let Some(page) = occupant {
        adopt(ctx, &section, &page).await?;
    }
    Ok(section)
}

pub(super) fn blank(parent_id: Option<i64>, name: &str) -> section::Model {
    section::Model {
        id: 0,
        parent_id,
        name: name.into(),
        title: None,
        description: None,
        kind: SectionKind::Native,
        base_url: None,
        access: Access::Public,
        locale: None,
        template_id: None,
        plugins: None,
        render: None,
        offline_since: None,
        trash_id: 0,
    }
}

async fn insert(ctx: &Context, mut row: section::Model) -> Result<Arc<Section>> {
    row.id = store::insert(&ctx.db, row.clone()).await?;
    let section = ctx.put_section(row)?;
    redirect::delete(ctx, Target::Section, section.path()).await?;
    ctx.record(Entry::section(Action::SectionCreated, &section));
    Ok(section)
}

async fn adopt(ctx: &Context, section: &Section, page: &page::Model) -> Result<()> {
    let index = page::Model { section_id: section.id(), name: INDEX.into(), ..page.clone() };
    ctx.update_page(page, &index).await?;
    ctx.record(Entry::page(Action::PageUpdated, &index));
    if page.access == Access::Members && section.members_of.is_none() {
        ctx.warn(format!(
            "{} is now the index page of its own section, so it belongs to the members of that section.",
            page.path
        ));
    }
    Ok(())
}
