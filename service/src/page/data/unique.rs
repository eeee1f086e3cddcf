//! A unique value belongs to one page and its translations, in their newest or live revisions, outside the trash.

use std::collections::BTreeSet;

use deckle_entities::page;
use sea_orm::{
    ConnectionTrait, FromQueryResult,
    sea_query::{Asterisk, Expr, ExprTrait, Query, SelectStatement},
};

use super::{
    InOrder, ROW, col,
    index::{self, ABSENT, VALUES},
};
use crate::{
    Context, Error, Result,
    content_type::{Field, Value, slot},
};

fn is_current(row: &'static str, page: &'static str) -> Expr {
    let is = |revision| col(row, "revision_id").eq(col(page, revision));
    // As a sum, so that no planner starts from an index on `trash_id`.
    col(page, "trash_id").add(0i64).eq(0i64).and(is("draft_revision_id").or(is("live_revision_id")))
}

/// The pages, as `other`, that have a value, as `theirs`, with this key.
fn holders(ctx: &Context, slot: i64, key: Expr) -> SelectStatement {
    Query::select()
        .column(("other", Asterisk))
        .from_as(VALUES, "theirs")
        .then_join(ctx, "pages", "other", col("other", "id").eq(col("theirs", "page_id")))
        .and_where(col("theirs", "slot").eq(slot).and(col("theirs", "sort_key").eq(key)))
        .and_where(is_current("theirs", "other"))
        .take()
}

/// The fault, if another page than `row` has the value.
pub(super) async fn taken(
    ctx: &Context,
    row: &page::Model,
    type_id: i64,
    field: &Field,
    value: &Value,
) -> Result<Option<String>> {
    let Some(key) = index::key(field, value) else { return Ok(None) };
    let group = || col("other", "translation_group");
    let query = holders(ctx, slot(slot(0, type_id), field.id), Expr::val(key))
        .and_where_option(index::exact(field, value).map(|text| col("theirs", "exact").eq(text)))
        .and_where(col("other", "id").ne(row.id))
        .and_where_option(row.translation_group.map(|own| group().is_null().or(group().ne(own))))
        .limit(1)
        .take();
    let Some(found) = ctx.db.query_one(&query).await? else { return Ok(None) };
    let other = page::Model::from_query_result(&found, "")?;
    let holder = if ctx.caller().holds(&*ctx.section(other.section_id)?) { &other.path } else { "another page" };
    Ok(Some(format!("must be unique, and {holder} has this value")))
}

/// The ids and paths of the pages that meet `which` and share their value in the slot with another.
pub(super) async fn duplicates(ctx: &Context, slot: i64, which: Expr) -> Result<BTreeSet<(i64, String)>> {
    let (own, theirs) = (col("pages", "translation_group"), col("other", "translation_group"));
    let rivals = holders(ctx, slot, col(ROW, "sort_key"))
        .and_where(col(ROW, "exact").is_null().or(col("theirs", "exact").eq(col(ROW, "exact"))))
        .and_where(col("other", "id").ne(col("pages", "id")))
        .and_where(own.clone().is_null().or(theirs.clone().is_null()).or(own.ne(theirs)))
        .take();
    let query = Query::select()
        .columns([("pages", "id"), ("pages", "path")])
        .from("pages")
        .then_join(ctx, VALUES, ROW, col(ROW, "page_id").eq(col("pages", "id")))
        .and_where(which.and(col(ROW, "slot").add(0i64).eq(slot)).and(col(ROW, "sort_key").ne(ABSENT)))
        .and_where(is_current(ROW, "pages").and(Expr::exists(rivals)))
        .take();
    let rows = ctx.db.query_all(&query).await?;
    rows.iter().map(|row| Ok((row.try_get_by_index(0)?, row.try_get_by_index(1)?))).collect()
}

/// Fails if one of the pages that meet `which`, just back from the trash, has a value that another has taken since.
pub async fn refuse_duplicates(ctx: &Context, which: Expr) -> Result<()> {
    let model = ctx.model();
    for of in model.page_types() {
        for field in of.fields.iter().filter(|field| field.unique) {
            if let Some((_, path)) = duplicates(ctx, slot(of.slot(), field.id), which.clone()).await?.pop_first() {
                let message = format!("Another page has the {} of {path}, which must be unique.", field.name);
                return Err(Error::conflict(message));
            }
        }
    }
    Ok(())
}
