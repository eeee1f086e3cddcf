//! Putting a release together.

use deckle_entities::{
    release::{Entity, Model},
    release_item,
};
use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter};

use super::{Release, State, approve, entry, list::one, named, resolve};
use crate::{
    Action, Code, Context, Error, Permission, Result, page, schedule, section, store,
    text::{fold, quote, sort_key},
    validate::{self, Faults},
};

/// All of them go live under the write lock.
const MOST_PAGES: u64 = 10_000;

/// What a release is to make of a page.
#[derive(Clone, Copy)]
pub enum Wanted {
    Newest,
    Revision(i32),
    Unpublished,
}

pub async fn create(ctx: &Context, name: &str, section: &str) -> Result<Release> {
    ctx.caller().require_login()?;
    let (mut faults, name) = (Faults::default(), name.trim());
    faults.name("name", name);
    faults.finish()?;
    let mut row = Model {
        id: 0,
        name: name.into(),
        name_key: fold(name),
        section_id: section::resolve(ctx, "section", section).await?.id(),
        state: State::Open,
        author_id: ctx.caller().user_id(),
        created_at: ctx.now,
        published_at: None,
    };
    approve(ctx, &row, Permission::Write, "make a release of that section").await?;
    if named(ctx, name).await?.is_some() {
        return Err(Error::conflict(format!("There is a release {} already.", quote(name))));
    }
    row.id = store::insert(&ctx.db, row.clone()).await?;
    ctx.record(entry(ctx, Action::ReleaseSaved, &row)?);
    one(ctx, row).await
}

/// What is scheduled will go live, so whoever changes it must be allowed to publish.
async fn permission_to_change(ctx: &Context, release: &Model) -> Result<Permission> {
    let is_idle =
        release.state != State::Published && schedule::pending_of_releases(ctx, vec![release.id]).await?.is_empty();
    Ok(if is_idle { Permission::Write } else { Permission::Publish })
}

async fn open(ctx: &Context, name: &str) -> Result<(Model, Permission)> {
    let release = resolve(ctx, name).await?;
    let permission = permission_to_change(ctx, &release).await?;
    approve(ctx, &release, permission, "change this release").await?;
    if release.state == State::Published {
        return Err(Error::conflict(format!("The release {} is live. Roll it back to change it.", quote(name))));
    }
    Ok((release, permission))
}

/// Replaces whatever the release held of the page.
pub async fn add(ctx: &Context, name: &str, page: &str, wanted: Wanted) -> Result<Release> {
    let (release, permission) = open(ctx, name).await?;
    let (row, section) = page::resolve_for(ctx, page, permission, "release").await?;
    if !section.is_within(release.section_id) {
        let top = ctx.section(release.section_id)?;
        return Err(Error::invalid("page", format!("must lie within {}, the release's section", top.path())));
    }
    let revision = match wanted {
        Wanted::Newest => Some(page::indexed_revision(ctx, &row, row.draft_number).await?),
        Wanted::Revision(number) => Some(page::indexed_revision(ctx, &row, number).await?),
        Wanted::Unpublished => None,
    };
    let item = release_item::Model {
        release_id: release.id,
        page_id: row.id,
        revision_id: revision.as_ref().map(|it| it.id),
        number: revision.as_ref().map(|it| it.number),
        sort_title: revision.as_ref().map(|it| sort_key(&it.title)).unwrap_or_default(),
        updated_at: revision.as_ref().map_or(0, |it| it.created_at),
        previous_number: row.live_number,
    };
    if let Some(stored) = release_item::Entity::find_by_id((release.id, row.id)).one(&ctx.db).await? {
        if !store::update(&ctx.db, &stored, &item).await? {
            return one(ctx, release).await;
        }
    } else {
        let items = release_item::Entity::find().filter(release_item::Column::ReleaseId.eq(release.id));
        if items.count(&ctx.db).await? >= MOST_PAGES {
            return Err(Error::new(Code::LimitExceeded, format!("A release holds at most {MOST_PAGES} pages.")));
        }
        store::insert_all(&ctx.db, vec![item]).await?;
    }
    ctx.record(entry(ctx, Action::ReleaseSaved, &release)?);
    one(ctx, release).await
}

/// An id is taken as it is, since the page may be in the trash or have moved beyond the caller's keys.
pub async fn remove(ctx: &Context, name: &str, page: &str) -> Result<Release> {
    let (release, _) = open(ctx, name).await?;
    let id = match validate::id(page) {
        Some(id) => id,
        None => page::resolve_for(ctx, page, Permission::Read, "release").await?.0.id,
    };
    if release_item::Entity::delete_by_id((release.id, id)).exec(&ctx.db).await?.rows_affected > 0 {
        ctx.record(entry(ctx, Action::ReleaseSaved, &release)?);
    }
    one(ctx, release).await
}

/// Its schedule and its preview tokens go with it. Its pages stay as they are.
pub async fn delete(ctx: &Context, name: &str) -> Result<Release> {
    let release = resolve(ctx, name).await?;
    approve(ctx, &release, permission_to_change(ctx, &release).await?, "delete this release").await?;
    Entity::delete_by_id(release.id).exec(&ctx.db).await?;
    ctx.record(entry(ctx, Action::ReleaseDeleted, &release)?);
    one(ctx, release).await
}
