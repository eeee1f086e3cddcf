use deckle_entities::{
    page, release,
    schedule::{Column, Entity, Model},
};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, FromQueryResult, QueryFilter, QueryTrait,
    sea_query::{Expr, Query},
};

use super::State;
use crate::{
    Context, Listing, Permission, Result, Time, Window, clock,
    listing::{By, Sort},
    page::{Page, Stage, View, related, resolve_for},
    user,
};

#[derive(Clone)]
pub struct Schedule {
    pub id: i64,
    pub at: Time,
    pub unpublishes: bool,
    /// None for a release, and while the page is in the trash.
    pub page: Option<Page>,
    pub revision: Option<i32>,
    pub release: Option<String>,
    pub state: State,
    pub settled_at: Option<Time>,
    pub reason: Option<String>,
    pub author: Option<String>,
}

/// What is left out matches everything.
pub struct Filter {
    pub page: Option<String>,
    pub release: Option<String>,
    pub state: Option<State>,
}

pub(super) fn within_keys(ctx: &Context) -> Condition {
    // Otherwise a planner may start from the ids of all pages.
    if ctx.caller().is_admin() {
        return Condition::all().add(Expr::cust("1 = 1"));
    }
    let pages = Query::select().column("id").from(page::Entity).and_where(ctx.held("section_id")).take();
    let releases = Query::select().column("id").from(release::Entity).and_where(ctx.held("section_id")).take();
    Condition::any().add(Column::PageId.in_subquery(pages)).add(Column::ReleaseId.in_subquery(releases))
}

/// The schedules within the caller's keys, earliest first.
pub async fn list(ctx: &Context, filter: Filter, window: &Window) -> Result<Listing<Schedule>> {
    ctx.caller().require_any_key()?;
    let mut condition = Condition::all().add(within_keys(ctx)).add_option(filter.state.map(|it| Column::State.eq(it)));
    if let Some(page) = &filter.page {
        let (row, _) = resolve_for(ctx, page, Permission::Read, "see the schedules of").await?;
        condition = condition.add(Column::PageId.eq(row.id));
    }
    if let Some(name) = &filter.release {
        condition = condition.add(Column::ReleaseId.eq(crate::release::resolve(ctx, name).await?.id));
    }
    let columns = vec![
        By::Number(Expr::col(Column::DueAt), |row: &Model| row.due_at),
        By::Number(Expr::col(Column::Id), |row: &Model| row.id),
    ];
    let (sort, query) = (Sort { name: "schedules", columns, descending: false }, Entity::find().filter(condition));
    let rows = sort.fetch(ctx, query.into_query(), window, |row| Model::from_query_result(row, "")).await?;
    let schedules = shown(ctx, &rows.items).await?;
    rows.convert(|_| Ok(schedules))
}

pub(super) async fn shown(ctx: &Context, rows: &[Model]) -> Result<Vec<Schedule>> {
    let pages = related(ctx, &View::at(Stage::Draft), rows.iter().filter_map(|row| row.page_id).collect()).await?;
    let releases = crate::release::names(ctx, rows.iter().filter_map(|row| row.release_id).collect()).await?;
    let authors = user::names(ctx, rows.iter().filter_map(|row| row.author_id).collect()).await?;
    let schedule = |row: &Model| Schedule {
        id: row.id,
        at: clock::from_stored(row.due_at),
        unpublishes: row.page_id.is_some() && row.revision.is_none(),
        page: row.page_id.and_then(|id| pages.get(&id)).cloned(),
        revision: row.revision,
        release: row.release_id.and_then(|id| releases.get(&id)).cloned(),
        state: row.state,
        settled_at: row.settled_at.map(clock::from_stored),
        reason: row.reason.clone(),
        author: row.author_id.and_then(|id| authors.get(&id)).cloned(),
    };
    Ok(rows.iter().map(schedule).collect())
}
