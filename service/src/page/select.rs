//! The one query that pages are read by. Visibility is part of it.

use std::sync::{Arc, OnceLock};

use deckle_entities::{
    page::{self, Column},
    revision,
};
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, FromQueryResult, IdenStatic, Iterable, QueryResult,
    sea_query::{Condition, Expr, ExprTrait, IntoCondition, Query, SelectStatement},
};

use super::{Stage, content::Entry, rulings};
use crate::{
    Context, Error, Path, Result,
    content_type::{Model, Record},
    preview::Live,
    section::Section,
    store::among,
    text::sort_key,
};

const REVISION_PREFIX: &str = "r_";

pub struct Loaded {
    pub row: page::Model,
    pub revision: revision::Model,
    pub contents: Vec<Entry>,
    pub section: Arc<Section>,
    pub(super) model: Arc<Model>,
    /// Its typed data, once somebody has asked for it.
    pub(super) conformed: OnceLock<Result<Option<Record>>>,
}

impl Loaded {
    pub(super) fn new(ctx: &Context, row: page::Model, revision: revision::Model) -> Result<Self> {
        let contents = serde_json::from_str(&revision.contents).map_err(Error::internal)?;
        let section = ctx.section(row.section_id)?;
        Ok(Self { section, row, revision, contents, model: ctx.model(), conformed: OnceLock::new() })
    }
}

pub(super) type Row = (page::Model, revision::Model);

pub fn column(column: Column) -> Expr {
    Expr::col((page::Entity, column))
}

/// Rows of `table` whose `path_key` is `path` or lies below it, as a range that an index can serve.
pub fn under(table: &'static str, path: &Path) -> Expr {
    if path.is_root() {
        return Expr::cust("1 = 1");
    }
    let (column, key) = (Expr::col((table, Column::PathKey)), path.key());
    // "0" is the character after the slash.
    let range = column.clone().gte(key).and(column.clone().lt(format!("{key}0")));
    range.and(column.clone().eq(key).or(column.gt(format!("{key}/"))))
}

/// Rows of `table`, an alias of `pages`, that the caller may read at the stage: under DRAFT, the drafts within
/// their keys and what is live elsewhere.
pub(super) fn visible(ctx: &Context, table: &'static str, stage: Stage) -> Expr {
    existing(ctx, table, stage).and(rulings::overrule(ctx, table, stage, ctx.cleared(table)))
}

fn existing(ctx: &Context, table: &'static str, stage: Stage) -> Expr {
    let live = ctx.live(table, Live::RevisionId).is_not_null();
    let exists = match stage {
        Stage::Published => live,
        Stage::Draft => live.or(ctx.held((table, Column::SectionId))),
    };
    Expr::col((table, Column::TrashId)).eq(0i64).and(exists)
}

/// The visible pages that meet the condition, each joined to its revision at the stage. No columns are selected yet.
pub async fn readable(ctx: &Context, stage: Stage, condition: impl IntoCondition) -> Result<SelectStatement> {
    let condition = condition.into_condition();
    rulings::judge(ctx, stage, &condition).await?;
    Ok(visible_in(ctx, stage, all_pages()).cond_where(condition).take())
}

/// The same for a query that has `pages` among its tables. Handlers must have ruled on those already.
pub(super) fn visible_in(ctx: &Context, stage: Stage, from: SelectStatement) -> SelectStatement {
    joined(ctx, stage, from).and_where(visible(ctx, "pages", stage)).take()
}

pub(super) fn all_pages() -> SelectStatement {
    Query::select().from(page::Entity).take()
}

/// The pages that meet the condition, whatever their access.
pub(super) async fn unjudged(ctx: &Context, stage: Stage, condition: Condition) -> Result<Vec<Loaded>> {
    all(ctx, joined(ctx, stage, all_pages()).and_where(existing(ctx, "pages", stage)).cond_where(condition).take())
        .await
}

fn joined(ctx: &Context, stage: Stage, mut from: SelectStatement) -> SelectStatement {
    let (draft, live) = (column(Column::DraftRevisionId), ctx.live("pages", Live::RevisionId));
    let revision_id = match stage {
        Stage::Published => live,
        Stage::Draft if ctx.caller().is_admin() => draft,
        Stage::Draft => {
            Expr::Case(Box::new(Expr::case(ctx.held((page::Entity, Column::SectionId)), draft).finally(live)))
        }
    };
    // A left join, which every row satisfies, lets a count skip the table and keeps `pages` as the outer loop.
    from.left_join(revision::Entity, Expr::col((revision::Entity, revision::Column::Id)).eq(revision_id)).take()
}

pub(super) fn with_columns(mut query: SelectStatement) -> SelectStatement {
    query.columns(Column::iter().map(|column| (page::Entity, column)));
    for column in revision::Column::iter() {
        query.expr_as(Expr::col((revision::Entity, column)), format!("{REVISION_PREFIX}{}", column.as_str()));
    }
    query
}

pub(super) fn read(ctx: &Context, row: &QueryResult) -> Result<Row, DbErr> {
    let mut page = page::Model::from_query_result(row, "")?;
    let revision = revision::Model::from_query_result(row, REVISION_PREFIX)?;
    // Cursors are made of these, so they must be what the list was ordered by.
    if ctx.caller().preview().is_some() {
        (page.live_sort_title, page.live_updated_at) = (sort_key(&revision.title), revision.created_at);
    }
    Ok((page, revision))
}

/// Every visible page that meets the condition, in no order.
pub async fn load(ctx: &Context, stage: Stage, condition: Expr) -> Result<Vec<Loaded>> {
    all(ctx, readable(ctx, stage, condition).await?).await
}

/// The same for the pages with these ids.
pub async fn load_ids(ctx: &Context, stage: Stage, ids: Vec<i64>) -> Result<Vec<Loaded>> {
    let condition = among((page::Entity, Column::Id), ids.iter().copied());
    if ctx.db.get_database_backend() != DbBackend::Sqlite {
        return load(ctx, stage, condition).await;
    }
    rulings::judge(ctx, stage, &condition.into_condition()).await?;
    // SQLite takes `trash_id = 0` for ten rows, and would sooner read every page than look up a few dozen.
    let mut from = Query::select();
    from.from_as(page::Entity, "wanted").cross_join(page::Entity);
    from.and_where(among(("wanted", Column::Id), ids).and(column(Column::Id).equals(("wanted", Column::Id))));
    all(ctx, visible_in(ctx, stage, from)).await
}

async fn all(ctx: &Context, query: SelectStatement) -> Result<Vec<Loaded>> {
    let rows = ctx.db.query_all(&with_columns(query)).await?;
    rows.iter().map(|row| read(ctx, row).map_err(Error::from).and_then(|(row, at)| Loaded::new(ctx, row, at))).collect()
}
