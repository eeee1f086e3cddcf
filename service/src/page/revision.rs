use deckle_entities::{
    page,
    revision::{Column, Entity, Model},
};
use sea_orm::{ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};

use super::{Cohort, Loaded, Page, Stage, View};
use crate::{
    Context, Error, Listing, Permission, Result, Window,
    listing::{By, Sort},
};

/// The page at each of its revisions, newest first.
pub async fn revisions(ctx: &Context, page: &Page, window: &Window) -> Result<Listing<Page>> {
    ctx.caller().require(Permission::Read, page.section(), "see a page's revisions")?;
    let query = Entity::find().filter(Column::PageId.eq(page.id())).into_query();
    let columns = vec![By::Number(Expr::col(Column::Number), |row: &Model| row.number.into())];
    let sort = Sort { name: "revisions", columns, descending: true };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| at_each(ctx, page, rows))
}

pub(super) fn at_each(ctx: &Context, page: &Page, revisions: Vec<Model>) -> Result<Vec<Page>> {
    let loaded = revisions.into_iter().map(|revision| Loaded::new(ctx, page.row().clone(), revision));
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
