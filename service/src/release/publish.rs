//! Making a release live, and taking it back.

use std::collections::HashMap;

use deckle_entities::{page::Model as PageRow, release::Model, release_item};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{Release, State, approve, entry, list::one, resolve};
use crate::{
    Action, Context, Error, Permission, Result, Time, page, schedule,
    store::{self, among},
    text::quote,
};

const MOST_NAMED: usize = 5;

type Pages = Vec<(release_item::Model, PageRow)>;

pub(crate) async fn pages(ctx: &Context, release_id: i64) -> Result<Pages> {
    use deckle_entities::page::{Column, Entity};
    let items = release_item::Entity::find().filter(release_item::Column::ReleaseId.eq(release_id));
    let items = items.order_by_asc(release_item::Column::PageId).all(&ctx.db).await?;
    let rows = Entity::find().filter(among(Column::Id, items.iter().map(|item| item.page_id))).all(&ctx.db).await?;
    let mut rows: HashMap<_, _> = rows.into_iter().map(|row| (row.id, row)).collect();
    Ok(items.into_iter().filter_map(|item| rows.remove(&item.page_id).map(|row| (item, row))).collect())
}

/// The release, if the caller may publish it and each of its pages, wherever they are by now.
async fn approved(ctx: &Context, name: &str, verb: &str) -> Result<Model> {
    let release = resolve(ctx, name).await?;
    approve(ctx, &release, Permission::Publish, &format!("{verb} this release")).await?;
    for (_, row) in pages(ctx, release.id).await? {
        let deed = format!("{verb} the page with the id {}", row.id);
        ctx.approve(Permission::Publish, &*ctx.section(row.section_id)?, &row.path, &deed).await?;
    }
    Ok(release)
}

/// At once, or at that time.
pub async fn publish(ctx: &Context, name: &str, at: Option<Time>, force: bool) -> Result<Release> {
    let release = approved(ctx, name, "publish").await?;
    let Some(due_at) = schedule::is_later(ctx, at) else {
        return one(ctx, go_live(ctx, &release, force).await?).await;
    };
    if force {
        return Err(Error::invalid("force", "cannot be given with a later time"));
    }
    require_ready(&release, &pages(ctx, release.id).await?, false)?;
    schedule::set_for_release(ctx, &release, due_at).await?;
    one(ctx, release).await
}

fn require_ready(release: &Model, pages: &Pages, force: bool) -> Result<()> {
    if release.state == State::Published {
        return Err(Error::conflict(format!("The release {} is live already.", quote(&release.name))));
    }
    let obstacle = |(item, row): &(release_item::Model, PageRow)| {
        let number = item.number?;
        // A release may bring back an older revision on purpose, but not over what went live behind its back.
        let is_meant = row.trash_id == 0 && (force || row.live_number == item.previous_number);
        page::require_publishable(row, number).err().filter(|_| !is_meant).map(|error| error.message)
    };
    refuse(pages.iter().filter_map(obstacle).collect(), "Remove such a page from the release, or add it again.")
}

fn refuse(mut obstacles: Vec<String>, advice: &str) -> Result<()> {
    if obstacles.is_empty() {
        return Ok(());
    }
    if let Some(more @ 1..) = obstacles.len().checked_sub(MOST_NAMED) {
        obstacles.truncate(MOST_NAMED);
        obstacles.push(format!("There are {more} more."));
    }
    Err(Error::conflict(format!("{} {advice}", obstacles.join(" "))))
}

pub(crate) async fn go_live(ctx: &Context, release: &Model, force: bool) -> Result<Model> {
    let pages = pages(ctx, release.id).await?;
    require_ready(release, &pages, force)?;
    for (item, row) in &pages {
        store::update(&ctx.db, item, &release_item::Model { previous_number: row.live_number, ..item.clone() }).await?;
        Box::pin(page::set_live(ctx, row, item.number)).await?;
    }
    schedule::withdraw_for_release(ctx, release).await?;
    let row = Model { state: State::Published, published_at: Some(ctx.now), ..release.clone() };
    store::update(&ctx.db, release, &row).await?;
    ctx.record(entry(ctx, Action::ReleasePublished, &row)?);
    Ok(row)
}

/// Makes live again what was before the release. Drafts stay as they are.
pub async fn roll_back(ctx: &Context, name: &str, force: bool) -> Result<Release> {
    let release = approved(ctx, name, "roll back").await?;
    if release.state != State::Published {
        return Err(Error::conflict(format!("The release {} is not live.", quote(&release.name))));
    }
    let pages = pages(ctx, release.id).await?;
    if !force {
        let overtaken =
            pages.iter().filter(|(item, row)| ![item.number, item.previous_number].contains(&row.live_number));
        let obstacles = overtaken.map(|(_, row)| format!("{} has been published or taken down since.", row.path));
        refuse(obstacles.collect(), "With force, the rollback undoes that too.")?;
    }
    for (item, row) in &pages {
        Box::pin(page::set_live(ctx, row, item.previous_number)).await?;
    }
    let row = Model { state: State::RolledBack, ..release.clone() };
    store::update(&ctx.db, &release, &row).await?;
    ctx.record(entry(ctx, Action::ReleaseRolledBack, &row)?);
    one(ctx, row).await
}
