//! The trash. An item is a page or a whole subtree, whose rows stay in place, marked with the item's id.

mod discard;
mod expire;
mod list;
mod purge;
mod restore;

use std::sync::Arc;

use deckle_entities::trash_item;
use sea_orm::EntityTrait;

use crate::{Context, Error, Path, Permission, Result, Target, Time, clock, section::Section, text::quote, validate};
pub use discard::{trash_page, trash_section};
pub use expire::{Expired, purge_older};
pub use list::list;
pub use purge::purge;
pub use restore::restore;

#[derive(Clone)]
pub struct Item {
    pub id: i64,
    pub target: Target,
    pub path: String,
    pub title: String,
    pub page_count: i64,
    pub trashed_at: Time,
    pub trashed_by: Option<String>,
}

impl Item {
    fn new(ctx: &Context, row: trash_item::Model, trashed_by: Option<String>) -> Self {
        let path = shown_path(ctx, &row);
        let trash_item::Model { id, target, title, page_count, trashed_at, .. } = row;
        Self { id, target, path, title, page_count, trashed_at: clock::from_stored(trashed_at), trashed_by }
    }

    async fn load(ctx: &Context, row: trash_item::Model) -> Result<Self> {
        let name = crate::user::names(ctx, row.user_id.into_iter().collect()).await?.into_values().next();
        Ok(Self::new(ctx, row, name))
    }
}

/// Where the item was, or only its name if that was in a section that the caller may not see.
fn shown_path(ctx: &Context, item: &trash_item::Model) -> String {
    if ctx.may_name(&item.path, item.section_id) {
        return item.path.clone();
    }
    format!("…/{}", Path::stored(&item.path).name())
}

/// The item, and the section whose key the caller needs in order to `verb` it.
async fn resolve(ctx: &Context, id: &str, verb: &str) -> Result<(trash_item::Model, Arc<Section>)> {
    ctx.caller().require_login()?;
    let missing = || Error::not_found(format!("There is no item {} in the trash.", quote(id)));
    let found = trash_item::Entity::find_by_id(validate::id(id).ok_or_else(missing)?).one(&ctx.db).await?;
    let item = found.ok_or_else(missing)?;
    let section = ctx.section(item.section_id)?;
    if !ctx.caller().holds(&section) {
        return Err(missing());
    }
    ctx.approve(Permission::Publish, &section, &item.path, &format!("{verb} {}", shown_path(ctx, &item))).await?;
    Ok((item, section))
}
