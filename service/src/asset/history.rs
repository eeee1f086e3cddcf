//! Which revisions hold which versions.

use std::collections::HashMap;

use deckle_entities::{
    asset,
    asset_version::{Column, Entity, OPEN},
    page,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use serde_json::{Value, json};

use super::{Version, focus};
use crate::{Action, Context, Result, change::Entry, page::Page, store};

pub(super) fn at(page_id: i64, revision: i32) -> Select<Entity> {
    let of_page = Entity::find().filter(Column::PageId.eq(page_id));
    of_page.filter(Column::FromNumber.lte(revision)).filter(Column::UntilNumber.gt(revision))
}

pub(super) async fn newest(ctx: &Context, page: &page::Model, key: &str) -> Result<Option<Version>> {
    Ok(at(page.id, page.draft_number).filter(Column::NameKey.eq(key)).one(&ctx.db).await?)
}

fn is_like(old: &Version, new: &Version) -> bool {
    (&old.name, &old.digest, &old.alt, focus(old)) == (&new.name, &new.digest, &new.alt, focus(new))
}

/// Puts `new` in the place of `old` from the page's revision `number` on, and tells whether they differ.
pub(super) async fn replace(
    ctx: &Context,
    page: &page::Model,
    number: i32,
    old: Option<Version>,
    new: Option<Version>,
) -> Result<bool> {
    let (action, name) = match (&old, &new) {
        (None, None) => return Ok(false),
        (Some(old), Some(new)) if is_like(old, new) => return Ok(false),
        (Some(_), Some(new)) => (Action::AssetChanged, new.name.clone()),
        (None, Some(new)) => (Action::AssetAdded, new.name.clone()),
        (Some(old), None) => (Action::AssetDeleted, old.name.clone()),
    };
    match old {
        Some(old) if old.from_number == number => {
            Entity::delete_by_id((old.asset_id, number)).exec(&ctx.db).await?;
        }
        Some(old) => drop(store::update(&ctx.db, &old, &Version { until_number: number, ..old.clone() }).await?),
        None => {}
    }
    if let Some(new) = new {
        let (asset_id, page_id) = (id_of(ctx, page.id, &new.name_key).await?, page.id);
        let new = Version { asset_id, page_id, from_number: number, until_number: OPEN, created_at: ctx.now, ..new };
        store::insert_all(&ctx.db, vec![new]).await?;
    }
    ctx.record(Entry::page(action, &page::Model { draft_number: number, ..page.clone() }).concerning(name));
    Ok(true)
}

async fn id_of(ctx: &Context, page_id: i64, name_key: &str) -> Result<i64> {
    let of_page = asset::Entity::find().filter(asset::Column::PageId.eq(page_id));
    match of_page.filter(asset::Column::NameKey.eq(name_key)).one(&ctx.db).await? {
        Some(asset) => Ok(asset.id),
        None => store::insert(&ctx.db, asset::Model { id: 0, page_id, name_key: name_key.into() }).await,
    }
}

/// For each asset in a revision, the id that it will have on the page that is to copy it.
pub async fn reserve(ctx: &Context, (from, revision): (i64, i32), page_id: i64) -> Result<HashMap<i64, i64>> {
    let mut ids = HashMap::new();
    for version in at(from, revision).all(&ctx.db).await? {
        ids.insert(version.asset_id, id_of(ctx, page_id, &version.name_key).await?);
    }
    Ok(ids)
}

/// Gives the page, from its revision `number` on, the assets that a revision of it or of another page holds. Tells
/// whether that changes any.
pub async fn carry(ctx: &Context, (from, revision): (i64, i32), page: &page::Model, number: i32) -> Result<bool> {
    let present = at(page.id, page.draft_number).all(&ctx.db).await?;
    let mut present: HashMap<_, _> = present.into_iter().map(|old| (old.name_key.clone(), old)).collect();
    let mut changed = false;
    for new in at(from, revision).all(&ctx.db).await? {
        changed |= replace(ctx, page, number, present.remove(&new.name_key), Some(new)).await?;
    }
    for old in present.into_values() {
        changed |= replace(ctx, page, number, Some(old), None).await?;
    }
    Ok(changed)
}

/// By name, all that can differ between the assets of two revisions.
pub async fn summary(ctx: &Context, page: &Page) -> Result<Value> {
    let mut versions = at(page.id(), page.revision()).all(&ctx.db).await?;
    versions.sort_by(|a, b| a.name_key.cmp(&b.name_key));
    let described = versions.into_iter().map(|version| {
        let point = focus(&version).map(|point| point.fractions()).map(|(x, y)| json!({"x": x, "y": y}));
        (version.name, json!({"sha256": version.digest, "alt": version.alt, "focalPoint": point}))
    });
    Ok(Value::Object(described.collect()))
}
