use deckle_entities::{
    page::{self, Column},
    section, trash_item,
};
use sea_orm::{
    EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::{Item, discard::mark_sections, resolve, shown_path};
use crate::{
    Action, Context, Error, Path, Permission, Result, Target,
    change::Entry,
    page::{Place, amend, column, data::refuse_duplicates},
    path::{INDEX, MAX_PATH},
    redirect,
    section::{Section, handlers, prepare_destination, repath_pages},
    store, validate,
};

/// Brings the item back whole, with the same ids: into the section that held it, or to the path `to`.
pub async fn restore(ctx: &Context, item: &str, to: Option<&str>) -> Result<Item> {
    let (item, section) = resolve(ctx, item, "restore").await?;
    let to = to.map(|to| validate::path("to", to)).transpose()?;
    let path = match item.target {
        Target::Page => restore_page(ctx, &item, &section, to).await?,
        Target::Section => restore_section(ctx, &item, &section, to).await?,
    };
    trash_item::Entity::delete_by_id(item.id).exec(&ctx.db).await?;
    Item::load(ctx, trash_item::Model { path, ..item }).await
}

/// The item's place in the section that held it, which may have moved since.
fn home(ctx: &Context, item: &trash_item::Model, holder: &Section, name: Option<&str>) -> Result<Path> {
    if item.orphaned {
        return Ok(Path::stored(&item.path));
    }
    if holder.is_trashed() {
        return Err(Error::conflict(format!(
            "The section that held {} is in the trash. Restore that first, or give another path in `to`.",
            shown_path(ctx, item)
        )));
    }
    let path = name.map_or_else(|| holder.path().clone(), |name| holder.path().child(name));
    if path.length() > MAX_PATH {
        return Err(Error::invalid("to", format!("is needed: the path would be longer than {MAX_PATH} characters")));
    }
    Ok(path)
}

async fn restore_page(ctx: &Context, item: &trash_item::Model, holder: &Section, to: Option<Path>) -> Result<String> {
    let found = page::Entity::find_by_id(item.target_id).one(&ctx.db).await?;
    let stored = found.ok_or_else(|| Error::internal(format!("trash item {} has lost its page", item.id)))?;
    let name = Some(stored.name.as_str()).filter(|name| *name != INDEX);
    let place = Place::of(ctx, &to.map_or_else(|| home(ctx, item, holder, name), Ok)?);
    place.require(ctx, Permission::Publish, "restore a page to").await?;
    place.require_vacant(ctx, None).await?;

    let mut row = page::Model { trash_id: 0, ..stored.clone() };
    place.assign(&mut row, &*place.open(ctx, None).await?);
    amend(ctx, &stored, &row).await?;
    refuse_duplicates(ctx, column(Column::Id).eq(row.id)).await?;
    if row.live_revision_id.is_some() {
        redirect::delete(ctx, Target::Page, &place.path).await?;
    }
    ctx.record(Entry::page(Action::PageRestored, &row));
    Ok(row.path)
}

async fn restore_section(ctx: &Context, item: &trash_item::Model, top: &Section, to: Option<Path>) -> Result<String> {
    let holder = ctx.section(top.row.parent_id.unwrap_or_default())?;
    let to = to.map_or_else(|| home(ctx, item, &holder, Some(top.name())), Ok)?;
    let (pages, from) = (column(Column::TrashId).eq(item.id), Path::stored(&item.path));
    let parent = prepare_destination(ctx, top, &from, &to, pages.clone()).await?;

    let row = section::Model { parent_id: Some(parent.id()), name: to.name().into(), ..top.row.clone() };
    handlers::announce(ctx, top, &row).await?;
    store::update(&ctx.db, &top.row, &row).await?;
    mark_sections(ctx, row, item.id, 0).await?;
    let section = ctx.section(top.id())?;
    for site in ctx.tree().sites().filter(|site| site.is_within(top.id())) {
        site.reclaim_base_url(ctx)?;
    }
    if from.as_str() != section.path().as_str() {
        repath_pages(ctx, pages.clone(), &from, section.path()).await?;
    }
    page::Entity::update_many().col_expr(Column::TrashId, Expr::val(0i64)).filter(pages).exec(&ctx.db).await?;
    refuse_duplicates(ctx, crate::page::under("pages", section.path())).await?;
    redirect::take_over_below(ctx, &section).await?;
    ctx.record(Entry::section(Action::SectionRestored, &section));
    handlers::after(ctx, Some(top), &section).await?;
    Ok(section.path().to_string())
}
