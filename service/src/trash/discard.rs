use deckle_entities::{
    page::{self, Column},
    section, trash_item,
};
use sea_orm::{
    EntityTrait, QueryFilter, QueryTrait,
    sea_query::{Expr, ExprTrait},
};

use super::{Item, purge::erase};
use crate::{
    Action, Context, Error, Permission, Result, Target,
    change::Entry,
    link, listing,
    page::{column, newest, resolve_for, under},
    plugin::{
        hooks::{Disposal, Trash},
        records::Record,
    },
    section::{Section, resolve},
    store::{self, among},
};

pub async fn trash_page(ctx: &Context, page: &str) -> Result<Item> {
    let (row, section) = resolve_for(ctx, page, Permission::Publish, "trash").await?;
    let page = newest(ctx, row.clone()).await?;
    let disposal = ctx.visit().decide(Some(&section), || Ok(Trash { record: Record::Page(page.record()?) })).await?;
    link::warn_of_links_to(ctx, column(Column::Id).eq(row.id), &row.path).await?;
    let title = page.title().into();
    let item = trash_item::Model { target_id: row.id, title, ..new_item(ctx, Target::Page, row.section_id, &row.path) };
    let item = insert(ctx, item).await?;
    ctx.update_page(&row, &page::Model { trash_id: item.id, ..row.clone() }).await?;
    ctx.record(Entry::page(Action::PageTrashed, &row));
    dispose(ctx, item, &section, disposal).await
}

pub async fn trash_section(ctx: &Context, section: &str) -> Result<Item> {
    ctx.caller().require_login()?;
    let section = resolve(ctx, "section", section).await?;
    ctx.approve(Permission::Publish, &section, section.path().as_str(), &format!("trash {}", section.path())).await?;
    if section.path().is_root() {
        return Err(Error::invalid("section", "the root cannot be trashed"));
    }

    let disposal =
        ctx.visit().decide(Some(&section), || Ok(Trash { record: Record::Section(section.record()) })).await?;
    let pages = column(Column::TrashId).eq(0i64).and(under("pages", section.path()));
    link::warn_of_links_to(ctx, pages.clone(), section.path().as_str()).await?;
    let page_count = listing::count(ctx, page::Entity::find().filter(pages.clone()).into_query()).await?;
    let item = new_item(ctx, Target::Section, section.id(), section.path().as_str());
    let item = insert(ctx, trash_item::Model { title: section.title().into(), page_count, ..item }).await?;
    page::Entity::update_many().col_expr(Column::TrashId, Expr::val(item.id)).filter(pages).exec(&ctx.db).await?;
    mark_sections(ctx, section.row.clone(), 0, item.id).await?;
    ctx.record(Entry::section(Action::SectionTrashed, &section));
    dispose(ctx, item, &*ctx.section(section.id())?, disposal).await
}

async fn dispose(ctx: &Context, item: trash_item::Model, section: &Section, wish: Option<Disposal>) -> Result<Item> {
    if wish == Some(Disposal::Purge) {
        erase(ctx, &item, section).await?;
        ctx.warn(format!("{} has been deleted for good, since this site does not keep it in the trash.", item.path));
    }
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
