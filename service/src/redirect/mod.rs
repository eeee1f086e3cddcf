//! Earlier paths, and other addresses that lead to a page.
//!
//! A redirect names its target by id, so there are no chains. A page takes a path over from a redirect when it
//! goes live there: until then readers cannot see it, and keep following the redirect.

mod manage;
mod subtree;

use deckle_entities::redirect::{Entity, Model};
use sea_orm::EntityTrait;

use crate::{Context, Path, Result, Target, store};
pub use manage::{add, of_page, remove};
pub(crate) use subtree::{arrive_below, leave_below, take_over_below};

pub(crate) async fn target(ctx: &Context, target: Target, path: &Path) -> Result<Option<i64>> {
    ctx.depend_on([crate::cache::Key::Places]);
    let found = Entity::find_by_id((path.key().to_owned(), target)).one(ctx.db.unnoted()).await?;
    Ok(found.map(|redirect| redirect.target_id))
}

pub(crate) async fn delete(ctx: &Context, target: Target, path: &Path) -> Result<()> {
    Entity::delete_by_id((path.key().to_owned(), target)).exec(&ctx.db).await?;
    Ok(())
}

fn row(target: Target, path: &Path, target_id: i64) -> Model {
    Model { path_key: path.key().into(), target, target_id, path: path.to_string() }
}

/// Leaves a redirect, unless the path already has one.
pub(crate) async fn leave(ctx: &Context, kind: Target, path: &Path, target_id: i64) -> Result<()> {
    if target(ctx, kind, path).await?.is_none() {
        store::insert_all(&ctx.db, vec![row(kind, path, target_id)]).await?;
    }
    Ok(())
}
