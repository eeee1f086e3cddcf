use deckle_entities::{api_token, page, redirect, section, trash_item, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};

use super::{Item, resolve};
use crate::{
    Access, Action, Context, Error, Result, Target,
    change::Entry,
    page::newest,
    plugin::{self, records::Record},
    section::Section,
    store::{self, among},
};

/// Deletes the item for good, with its revisions and redirects, and a section's members, keys and API tokens.
pub async fn purge(ctx: &Context, item: &str) -> Result<Item> {
    let (item, section) = resolve(ctx, item, "purge").await?;
    erase(ctx, &item, &section).await?;
    Item::load(ctx, item).await
}

pub(super) async fn erase(ctx: &Context, item: &trash_item::Model, section: &Section) -> Result<()> {
    if item.target == Target::Section {
        let work = async {
            purge_sections(ctx, item, section).await?;
            purge_pages(ctx, item).await
        };
        return plugin::delete(ctx, Some(section), Record::Section(section.record()), work).await;
    }
    let row = page::Entity::find_by_id(item.target_id).one(&ctx.db).await?;
    let page = newest(ctx, row.ok_or_else(|| Error::internal("a trash item has lost its page"))?).await?;
    let work = async {
        ctx.record(Entry::page(Action::PagePurged, page.row()));
        purge_pages(ctx, item).await
    };
    plugin::delete(ctx, Some(section), Record::Page(page.record()?), work).await
}

async fn purge_pages(ctx: &Context, item: &trash_item::Model) -> Result<()> {
    let pages = page::Entity::find().filter(page::Column::TrashId.eq(item.id));
    let ids = pages.select_only().column(page::Column::Id).into_query();
    let redirects = redirect::Entity::delete_many().filter(redirect::Column::Target.eq(Target::Page));
    redirects.filter(redirect::Column::TargetId.in_subquery(ids)).exec(&ctx.db).await?;
    page::Entity::delete_many().filter(page::Column::TrashId.eq(item.id)).exec(&ctx.db).await?;
    trash_item::Entity::delete_by_id(item.id).exec(&ctx.db).await?;
    Ok(())
}

async fn purge_sections(ctx: &Context, item: &trash_item::Model, top: &Section) -> Result<()> {
    let above = ctx.section(top.row.parent_id.unwrap_or_default())?;
    let subtree: Vec<_> = ctx.tree().subtree(top.id()).into_iter().map(|section| section.id()).collect();
    let inside = trash_item::Entity::find().filter(among(trash_item::Column::SectionId, subtree));
    for other in inside.filter(trash_item::Column::Id.ne(item.id)).all(&ctx.db).await? {
        rescue(ctx, &other, item.id, above.id()).await?;
    }

    let ids: Vec<_> = ctx.change_tree(|tree| tree.remove(top.id())).iter().map(|row| row.id).collect();
    let tokens =
        api_token::Entity::find().filter(among(api_token::Column::SectionId, ids.clone())).all(&ctx.db).await?;
    let users = [among(user::Column::Realm, ids.clone()), among(user::Column::Id, tokens.iter().map(|it| it.user_id))];
    for users in users {
        user::Entity::delete_many().filter(users).exec(&ctx.db).await?;
    }
    let redirects = redirect::Entity::delete_many().filter(redirect::Column::Target.eq(Target::Section));
    redirects.filter(among(redirect::Column::TargetId, ids.clone())).exec(&ctx.db).await?;
    section::Entity::delete_many().filter(among(section::Column::Id, ids)).exec(&ctx.db).await?;
    ctx.record(Entry::section(Action::SectionPurged, &above).at_path(&item.path));
    Ok(())
}

/// Keeps an item that was trashed earlier from a section that now goes, by hanging it from the section `above`.
/// If that section was closed, the item becomes closed to all but editors, so that restoring it opens nothing.
async fn rescue(ctx: &Context, other: &trash_item::Model, purged: i64, above: i64) -> Result<()> {
    let section = ctx.section(other.section_id)?;
    let holder = match other.target {
        Target::Page => section.clone(),
        Target::Section => ctx.section(section.row.parent_id.unwrap_or_default())?,
    };
    if holder.row.trash_id != purged {
        return Ok(());
    }
    let least = if holder.access() == Access::Public { Access::Public } else { Access::Editors };
    let mut rescued = trash_item::Model { orphaned: true, ..other.clone() };
    if other.target == Target::Section {
        let row =
            section::Model { parent_id: Some(above), access: section.row.access.max(least), ..section.row.clone() };
        store::update(&ctx.db, &section.row, &row).await?;
        ctx.put_section(row)?;
    } else if let Some(stored) = page::Entity::find_by_id(other.target_id).one(&ctx.db).await? {
        let row = page::Model { section_id: above, access: stored.access.max(least), ..stored.clone() };
        store::update(&ctx.db, &stored, &row).await?;
        rescued.section_id = above;
    }
    store::update(&ctx.db, other, &rescued).await.map(drop)
}
