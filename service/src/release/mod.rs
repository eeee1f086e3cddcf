//! Releases: named sets of page revisions that go live together, and can be taken back together.

mod edit;
mod list;
mod publish;

use std::collections::HashMap;

pub use deckle_entities::release::State;
use deckle_entities::release::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    Action, Context, Error, Permission, Result,
    change::Entry,
    store::among,
    text::{fold, quote},
};
pub use edit::{Wanted, add, create, delete, remove};
pub use list::{Item, Release, find, items, list};
pub(crate) use publish::{go_live, pages};
pub use publish::{publish, roll_back};

/// Whoever may see it.
async fn named(ctx: &Context, name: &str) -> Result<Option<Model>> {
    if name.contains('\0') {
        return Ok(None);
    }
    Ok(Entity::find().filter(Column::NameKey.eq(fold(name.trim()))).one(&ctx.db).await?)
}

async fn held(ctx: &Context, name: &str) -> Result<Option<Model>> {
    let holds = |row: &Model| ctx.section(row.section_id).is_ok_and(|section| ctx.caller().holds(&section));
    Ok(named(ctx, name).await?.filter(holds))
}

pub(crate) async fn resolve(ctx: &Context, name: &str) -> Result<Model> {
    ctx.caller().require_login()?;
    held(ctx, name).await?.ok_or_else(|| Error::not_found(format!("There is no release {}.", quote(name))))
}

/// `deed` completes "A key is needed to …".
async fn approve(ctx: &Context, release: &Model, permission: Permission, deed: &str) -> Result<()> {
    let section = ctx.section(release.section_id)?;
    ctx.approve(permission, &section, section.path().as_str(), deed).await
}

pub(crate) fn entry(ctx: &Context, action: Action, release: &Model) -> Result<Entry> {
    Ok(Entry::section(action, &*ctx.section(release.section_id)?).named(&release.name))
}

pub(crate) async fn names(ctx: &Context, ids: Vec<i64>) -> Result<HashMap<i64, String>> {
    let rows = Entity::find().filter(among(Column::Id, ids)).all(&ctx.db).await?;
    Ok(rows.into_iter().map(|row| (row.id, row.name)).collect())
}
