use deckle_entities::{
    page::{self, Column},
    section, trash_item,
};
use sea_orm::{
    EntityTrait, QueryFilter, QueryTrait,
    sea_query::{Expr, ExprTrait},
};

use super::Item;
use crate::{
    Action, Context, Error, Permission, Result, Target,
    change::Entry,
    listing,
    page::{column, newest, resolve_for, under},
    section::resolve,
    store::{self, among},
};

pub async fn trash_page(ctx: &Context, page: &str) -> Result<Item> {
    let (row, _) = resolve_for(ctx, page, Permission::Publish, "trash").await?;
    let title = newest(ctx, row.clone()).await?.title().into();
    let item = trash_item::Model { target_id: row.id, title, ..new_item(ctx, Target::Page, row.section_id, &row.path) };
    let item = insert(ctx, item).await?;
    store::update(&ctx.db, &row, &page::Model { trash_id: item.id, ..row.clone() }).await?;
    ctx.record(Entry::page(Action::PageTrashed, &row));
    Item::load(ctx, item).await
}

pub async fn trash_section(ctx: &Context, section: &str) -> Result<Item> {
    ctx.caller().require_login()?;
    let section = resolve(ctx, "section", section).await?;
    ctx.caller().require(Permission::Publish, &section, &format!("trash {}", section.path()))?;
    if section.path().is_root() {
        return Err(Error::invalid("section", "the root cannot be trashed"));
    }

    let pages = column(Column::TrashId).eq(0i64).and(under("pages", section.path()));
    let page_count = listing::count(ctx, page::Entity::find().filter(pages.clone()).into_query()).await?;
    let item = new_item(ctx, Target::Section, section.id(), section.path().as_str());
    let item = insert(ctx, trash_item::Model { title: section.title().into(), page_count, ..item }).await?;
    page::Entity::update_many().col_expr(Column::TrashId, Expr::val(item.id)).filter(pages).exec(&ctx.db).await?;
    mark_sections(ctx, section.row.clone(), 0, item.id).await?;
    ctx.record(Entry::section(Action::SectionTrashed, &section));
    Item::load(ctx, item).await
}

/// Gives `top`, and the sections below it that carry the trash id `from`, the trash id `to`.
pub(super) async fn mark_sections(ctx: &Context, top: section::Model, from: i64, to: i64) -> Result<()> {
    let subtree = ctx.tree().subtree(top.id).into_iter().map(|section| section.id()).collect::<Vec<_>>();
    section::Entity::update_many()
        .col_expr(section::Column::TrashId, Expr::val(to))
        .filter(among(section::Column::Id, subtree).and(Expr::col(section::Column::TrashId).eq(from)))
        .exec(&ctx.db)
        .await?;
    let mark = |row: &mut section::Model| row.trash_id = if row.trash_id == from { to } else { row.trash_id };
    ctx.change_tree(|tree| tree.put_subtree(section::Model { trash_id: to, ..top }, mark));
    Ok(())
}

fn new_item(ctx: &Context, target: Target, section_id: i64, path: &str) -> trash_item::Model {
    trash_item::Model {
        id: 0,
        target,
        target_id: section_id,
        section_id,
        path: path.into(),
        title: String::new(),
        page_count: 1,
        orphaned: false,
        user_id: ctx.caller().user_id(),
        trashed_at: ctx.now,
    }
}

async fn insert(ctx: &Context, item: trash_item::Model) -> Result<trash_item::Model> {
    Ok(trash_item::Model { id: store::insert(&ctx.db, item.clone()).await?, ..item })
}
