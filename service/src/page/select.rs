//! The one query that pages are read by. Visibility is part of it.

use std::sync::{Arc, LazyLock, OnceLock};

use deckle_entities::{
    page::{self, Column},
    revision,
};
use sea_orm::{
    IdenStatic, Iterable,
    sea_query::{Condition, Expr, ExprTrait, IntoCondition, Query, SelectStatement},
};

use super::{Stage, content::Entry, rulings};
use crate::{
    Context, Error, Path, Result,
    cache::Key,
    content_type::{Model, Record},
    preview::Live,
    section::Section,
    store::among,
    text::sort_key,
};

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
    not_trashed(table).and(exists)
}

/// With the value in its text, as a planner needs it to tell that nearly every row passes.
pub(super) fn not_trashed(table: &'static str) -> Expr {
    Expr::col((table, Column::TrashId)).eq(Expr::Constant(0i64.into()))
}

/// The visible pages that meet the condition, each joined to its revision at the stage. No columns are selected yet.
pub async fn readable(ctx: &Context, stage: Stage, condition: impl IntoCondition) -> Result<SelectStatement> {
    let condition = condition.into_condition();
    if rulings::apply(ctx) {
        Box::pin(rulings::judge(ctx, stage, &condition)).await?;
    }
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
    ctx.depend_on([Key::Pages]);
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

/// Those of a [`Row`], as one text, since building it anew for each request takes longer than most queries.
static COLUMNS: LazyLock<String> = LazyLock::new(|| {
    let own = Column::iter().map(|column| format!("pages.{}", column.as_str()));
    own.chain(revision::Column::iter().map(|column| format!("revisions.{}", column.as_str())))
        .collect::<Vec<_>>()
        .join(", ")
});

pub(super) fn with_columns(mut query: SelectStatement) -> SelectStatement {
    query.expr(Expr::cust(COLUMNS.as_str()));
    query
}

/// Cursors are made of these, so in a preview they must be what the list was ordered by.
pub(super) fn as_seen(ctx: &Context, (page, revision): &mut Row) {
    if ctx.caller().preview().is_some() {
        (page.live_sort_title, page.live_updated_at) = (sort_key(&revision.title), revision.created_at);
    }
}

/// Every visible page that meets the condition, in no order.
pub async fn load(ctx: &Context, stage: Stage, condition: Expr) -> Result<Vec<Loaded>> {
    ctx.depend_on([Key::Pages]);
    all(ctx, readable(ctx, stage, condition).await?).await
}

/// The same for a condition on unrevised settings. `places` covers the pages that could come to meet it.
pub async fn load_placed(ctx: &Context, stage: Stage, condition: Expr, places: Key) -> Result<Vec<Loaded>> {
    let found = all(ctx, readable(ctx, stage, condition).await?).await?;
    ctx.depend_on(found.iter().map(|page| Key::Page(page.row.id)).chain([places]));
    Ok(found)
}

/// The same for ids or paths, which no more than `most` pages can have.
pub(super) async fn load_unique(ctx: &Context, stage: Stage, condition: Expr, most: usize) -> Result<Vec<Loaded>> {
    let found = all(ctx, readable(ctx, stage, condition).await?).await?;
    ctx.depend_on(found.iter().map(|page| Key::Page(page.row.id)).chain((found.len() < most).then_some(Key::Places)));
    Ok(found)
}

pub async fn load_ids(ctx: &Context, stage: Stage, mut ids: Vec<i64>) -> Result<Vec<Loaded>> {
    ids.sort_unstable();
    ids.dedup();
    match ids.len() {
        0 => Ok(Vec::new()),
        most => load_unique(ctx, stage, among((page::Entity, Column::Id), ids), most).await,
    }
}

async fn all(ctx: &Context, query: SelectStatement) -> Result<Vec<Loaded>> {
    let loaded = |mut row: Row| {
        as_seen(ctx, &mut row);
        Loaded::new(ctx, row.0, row.1)
    };
    ctx.db.cells(&with_columns(query)).await?.into_iter().map(loaded).collect()
}
