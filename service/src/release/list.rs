use std::sync::Arc;

use deckle_entities::{
    release::{Column, Entity, Model},
    release_item,
};
use sea_orm::{ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};

use super::{State, held};
use crate::{
    Context, Error, Listing, Result, Time, Window,
    batch::{Lists, Nested},
    clock,
    listing::{By, Sort},
    page::{Page, Stage, View, related},
    schedule,
    section::Section,
    user,
};

#[derive(Clone)]
pub struct Release {
    id: i64,
    pub name: String,
    /// None while it is in the trash.
    pub section: Option<Arc<Section>>,
    pub state: State,
    pub author: Option<String>,
    pub created_at: Time,
    pub scheduled_at: Option<Time>,
    pub published_at: Option<Time>,
    items: Arc<Lists<Item>>,
}

#[derive(Clone)]
pub struct Item {
    pub page_id: i64,
    /// None if it is in the trash or beyond the caller's keys.
    pub page: Option<Page>,
    pub revision: Option<i32>,
    pub previous_revision: Option<i32>,
}

pub async fn find(ctx: &Context, name: &str) -> Result<Option<Release>> {
    ctx.caller().require_any_key()?;
    Ok(shown(ctx, held(ctx, name).await?.as_slice()).await?.pop())
}

/// The releases within the caller's keys, latest first.
pub async fn list(ctx: &Context, state: Option<State>, window: &Window) -> Result<Listing<Release>> {
    ctx.caller().require_any_key()?;
    let query = Entity::find().filter(ctx.held(Column::SectionId));
    let query = query.apply_if(state, |query, state| query.filter(Column::State.eq(state))).into_query();
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "releases", columns, descending: true };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    let releases = shown(ctx, &rows.items).await?;
    rows.convert(|_| Ok(releases))
}

pub(super) async fn one(ctx: &Context, row: Model) -> Result<Release> {
    shown(ctx, &[row]).await?.pop().ok_or_else(|| Error::internal("a release was lost"))
}

async fn shown(ctx: &Context, rows: &[Model]) -> Result<Vec<Release>> {
    let authors = user::names(ctx, rows.iter().filter_map(|row| row.author_id).collect()).await?;
    let pending = schedule::pending_of_releases(ctx, rows.iter().map(|row| row.id).collect()).await?;
    let items = Arc::new(Lists::of(rows.iter().map(|row| row.id).collect()));
    let release = |row: &Model| Release {
        id: row.id,
        name: row.name.clone(),
        section: ctx.section(row.section_id).ok().filter(|section| !section.is_trashed()),
        state: row.state,
        author: row.author_id.and_then(|id| authors.get(&id)).cloned(),
        created_at: clock::from_stored(row.created_at),
        scheduled_at: pending.iter().find(|it| it.release_id == Some(row.id)).map(|it| clock::from_stored(it.due_at)),
        published_at: row.published_at.map(clock::from_stored),
        items: items.clone(),
    };
    Ok(rows.iter().map(release).collect())
}

const ITEMS: Nested<Item> = Nested {
    name: "release items",
    table: "release_items",
    parent: "release_id",
    key: "page_id",
    key_of: |item| item.page_id,
    descending: false,
};

pub async fn items(ctx: &Context, release: &Release, window: &Window) -> Result<Listing<Item>> {
    ITEMS.list(ctx, &release.items, release.id, window, |rows: Vec<release_item::Model>| with_pages(ctx, rows)).await
}

async fn with_pages(ctx: &Context, rows: Vec<release_item::Model>) -> Result<Vec<Item>> {
    let pages = related(ctx, &View::at(Stage::Draft), rows.iter().map(|row| row.page_id).collect()).await?;
    let item = |row: release_item::Model| Item {
        page_id: row.page_id,
        page: pages.get(&row.page_id).filter(|page| ctx.caller().holds(page.section())).cloned(),
        revision: row.number,
        previous_revision: row.previous_number,
    };
    Ok(rows.into_iter().map(item).collect())
}
