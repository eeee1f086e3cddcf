use std::{collections::HashMap, future::ready};

use deckle_entities::{
    page,
    revision::{Column, Entity, Model},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, Query, SelectStatement},
};

use super::{Cohort, Loaded, Page, Stage, View, draft::Draft};
use crate::{
    Context, Error, Listing, Permission, Result, Window,
    batch::{Lists, Nested},
    store::among,
};

const REVISIONS: Nested<Page> = Nested {
    name: "revisions",
    table: "revisions",
    parent: "page_id",
    key: "number",
    key_of: |page| page.revision().into(),
    descending: true,
};

/// The page at each of its revisions, newest first.
pub async fn revisions(ctx: &Context, page: &Page, window: &Window) -> Result<Listing<Page>> {
    ctx.caller().require(Permission::Read, page.section(), "see a page's revisions")?;
    let cohort = page.cohort();
    let lists = cohort.revisions.get_or_init(|| Lists::of(cohort.members.iter().map(|it| it.row.id).collect()));
    REVISIONS.list(ctx, lists, page.id(), window, |rows: Vec<Model>| ready(at_each(ctx, page, rows))).await
}

/// The revisions may be those of any page that was loaded with this one.
pub(super) fn at_each(ctx: &Context, page: &Page, revisions: Vec<Model>) -> Result<Vec<Page>> {
    let rows: HashMap<_, _> = page.cohort().members.iter().map(|member| (member.row.id, &member.row)).collect();
    let loaded = revisions.into_iter().map(|revision| {
        let row = *rows.get(&revision.page_id).ok_or_else(|| Error::internal("a cohort lost its page"))?;
        Loaded::new(ctx, row.clone(), revision)
    });
    Ok(Cohort::of(loaded.collect::<Result<_>>()?, &View { stage: Stage::Draft, ..page.view().clone() }))
}

pub(super) async fn by_id(ctx: &Context, id: i64) -> Result<Model> {
    Entity::find_by_id(id).one(&ctx.db).await?.ok_or_else(|| Error::internal(format!("revision {id} is missing")))
}

pub(super) async fn by_number(ctx: &Context, page: &page::Model, number: i32) -> Result<Model> {
    let found =
        Entity::find().filter(Column::PageId.eq(page.id)).filter(Column::Number.eq(number)).one(&ctx.db).await?;
    found.ok_or_else(|| {
        Error::not_found(format!("{} has no revision {number}. Its newest is {}.", page.path, page.draft_number))
    })
}

/// The revision, with its links and typed values on record as the newest one's are.
pub async fn indexed(ctx: &Context, page: &page::Model, number: i32) -> Result<Model> {
    let revision = by_number(ctx, page, number).await?;
    if number != page.draft_number && Some(number) != page.live_number {
        index(ctx, page, &revision).await?;
    }
    Ok(revision)
}

/// Records the revision's links and typed values anew.
pub async fn index(ctx: &Context, page: &page::Model, revision: &Model) -> Result<()> {
    Draft::of(revision)?.index_again(ctx, page, revision.id).await
}

/// The ids of the revisions of these pages that releases hold. A preview must find them in the indexes.
pub(super) fn held_by_releases(pages: Vec<i64>) -> SelectStatement {
    use deckle_entities::release_item::{Column, Entity};
    let mut items = Query::select();
    items.column(Column::RevisionId).from(Entity).and_where(among(Column::PageId, pages));
    items.and_where(Column::RevisionId.is_not_null()).take()
}

pub(super) async fn in_releases(ctx: &Context, pages: Vec<i64>) -> Result<Vec<Model>> {
    Ok(Entity::find().filter(Column::Id.in_subquery(held_by_releases(pages))).all(&ctx.db).await?)
}

/// The index rows that a new revision of the page makes useless: all but the live revision's and a release's.
pub(super) fn superseded(page: &page::Model) -> Expr {
    use sea_orm::sea_query::ExprTrait;
    let not_live = Expr::col("revision_id").ne(page.live_revision_id.unwrap_or_default());
    let not_held = Expr::col("revision_id").not_in_subquery(held_by_releases(vec![page.id]));
    Expr::col("page_id").eq(page.id).and(not_live).and(not_held)
}
