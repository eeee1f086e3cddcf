use std::sync::Arc;

use deckle_entities::page::{self, Column};
use sea_orm::{
    EntityTrait, QueryFilter, QueryTrait,
    sea_query::{Expr, ExprTrait},
};

use super::{
    Cohort, Loaded, Page, Place, Stage, View,
    cohort::localised,
    column, revision, rulings,
    select::{self, load_unique},
    selection::Selecting,
};
use crate::{
    Context, Error, Path, Permission, Result, Target, redirect,
    section::{Lookup, Section},
    text::quote,
    validate::{self, Reference},
};

/// The page, also by an earlier path.
pub async fn find(ctx: &Context, lookup: &Lookup, view: &View) -> Result<Option<Page>> {
    let reference = lookup.reference(ctx)?;
    let path = if let Reference::Path(path) = &reference { Some(path) } else { None };
    let mut selecting = Selecting::begin(ctx, false, path, view).await?;
    let page = follow(ctx, &selecting.path.take().map_or(reference, Reference::Path), &selecting.view).await?;
    selecting.end(ctx, page.as_slice()).await.map(|()| page)
}

pub(crate) async fn follow(ctx: &Context, reference: &Reference, view: &View) -> Result<Option<Page>> {
    let found = match reference {
        Reference::Path(path) => by_path(ctx, view.stage, path).await?,
        Reference::Id(id) => by_id(ctx, view.stage, *id).await?,
    };
    Ok(localised(ctx, view, found.into_iter().collect()).await?.pop())
}

async fn one(ctx: &Context, stage: Stage, condition: Expr) -> Result<Option<Loaded>> {
    let found = load_unique(ctx, stage, condition, 1).await?.pop();
    Ok(found.filter(|page| stage == Stage::Published || ctx.caller().holds(&page.section)))
}

async fn by_id(ctx: &Context, stage: Stage, id: Option<i64>) -> Result<Option<Loaded>> {
    let Some(id) = id else { return Ok(None) };
    one(ctx, stage, column(Column::Id).eq(id)).await
}

async fn by_path(ctx: &Context, stage: Stage, path: &Path) -> Result<Option<Loaded>> {
    let section = path.parent().filter(|_| path.is_named_index());
    for path in [Some(path), section.as_ref()].into_iter().flatten() {
        if let Some(page) = one(ctx, stage, column(Column::PathKey).eq(path.key())).await? {
            return Ok(Some(page));
        }
        let moved = async { by_id(ctx, stage, redirect::target(ctx, Target::Page, path).await?).await };
        if let Some(page) = Box::pin(moved).await? {
            return Ok(Some(page));
        }
    }
    Ok(None)
}

async fn living(ctx: &Context, condition: Expr) -> Result<Option<page::Model>> {
    ctx.depend_on([crate::cache::Key::Pages]);
    let query = page::Entity::find().filter(select::not_trashed("pages")).filter(condition);
    Ok(ctx.db.cells(&query.into_query()).await?.pop())
}

/// The page at the path with its newest revision, whoever may see it. For writers.
pub(super) async fn newest_at(ctx: &Context, path: &Path) -> Result<Option<select::Row>> {
    let newest = Expr::col(("revisions", "id")).equals(("pages", Column::DraftRevisionId));
    let mut query = select::all_pages();
    query
        .left_join("revisions", newest)
        .and_where(select::not_trashed("pages").and(column(Column::PathKey).eq(path.key())));
    Ok(ctx.db.cells(&select::with_columns(query)).await?.pop())
}

/// The page at the path, whoever may see it.
pub async fn row_at(ctx: &Context, path: &Path) -> Result<Option<page::Model>> {
    living(ctx, column(Column::PathKey).eq(path.key())).await
}

pub async fn row_by_id(ctx: &Context, id: Option<i64>) -> Result<Option<page::Model>> {
    let Some(id) = id else { return Ok(None) };
    living(ctx, column(Column::Id).eq(id)).await
}

/// The page that a mutation names. An earlier path is refused: a script that uses it is out of date.
pub(super) async fn resolve(ctx: &Context, field: &str, text: &str) -> Result<(page::Model, Arc<Section>)> {
    let reference = validate::reference(field, text)?;
    let row = match &reference {
        Reference::Path(path) => row_at(ctx, &Place::of(ctx, path).path).await?,
        Reference::Id(id) => row_by_id(ctx, *id).await?,
    };
    if let Some(found) = seen(ctx, row).await? {
        return Ok(found);
    }
    if let Reference::Path(path) = &reference
        && let Some((moved, _)) =
            seen(ctx, row_by_id(ctx, redirect::target(ctx, Target::Page, path).await?).await?).await?
    {
        return Err(Error::not_found(format!("The page {} has moved to {}.", quote(text), moved.path)));
    }
    Err(Error::not_found(format!("There is no page {}.", quote(text))))
}

async fn seen(ctx: &Context, row: Option<page::Model>) -> Result<Option<(page::Model, Arc<Section>)>> {
    let Some(row) = row else { return Ok(None) };
    let section = ctx.section(row.section_id)?;
    let is_seen = rulings::on(ctx, row.id).await?.unwrap_or_else(|| ctx.caller().sees_page(&row, &section));
    Ok(is_seen.then_some((row, section)))
}

/// The page in the argument `page`, on which the caller needs the permission in order to `verb` it.
pub async fn resolve_for(
    ctx: &Context,
    page: &str,
    permission: Permission,
    verb: &str,
) -> Result<(page::Model, Arc<Section>)> {
    ctx.caller().require_login()?;
    let (row, section) = resolve(ctx, "page", page).await?;
    ctx.approve(permission, &section, &row.path, &format!("{verb} {}", row.path)).await?;
    Ok((row, section))
}

/// A page that the caller has just changed, at its newest revision.
pub async fn newest(ctx: &Context, row: page::Model) -> Result<Page> {
    let revision = revision::by_id(ctx, row.draft_revision_id).await?;
    alone(Loaded::new(ctx, row, revision)?, Stage::Draft)
}

pub(super) fn alone(page: Loaded, stage: Stage) -> Result<Page> {
    Cohort::of(vec![page], &View::at(stage)).pop().ok_or_else(|| Error::internal("a cohort lost its page"))
}
