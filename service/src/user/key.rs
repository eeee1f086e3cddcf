use std::sync::Arc;

use deckle_entities::key::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{User, find::resolve, load};
use crate::{
    Action, Context, Error, Permission, Result, Role,
    change::Entry,
    section::{self, Section},
    store,
    validate::{self, Reference},
};

/// Gives an editor a key, in place of any that they have to the same section.
pub async fn grant_key(ctx: &Context, user: &str, section: &str, permission: Permission) -> Result<User> {
    let user = resolve(ctx, user).await?;
    let section = section::resolve(ctx, "section", section).await?;
    if user.role != Role::Editor {
        return Err(Error::invalid("user", format!("{} is not an editor, and only editors hold keys", user.login)));
    }
    let key = Model { user_id: user.id, section_id: section.id(), permission };
    let changed = match Entity::find_by_id((key.user_id, key.section_id)).one(&ctx.db).await? {
        Some(held) => store::update(&ctx.db, &held, &key).await?,
        None => store::insert_all(&ctx.db, vec![key]).await.map(|()| true)?,
    };
    if changed {
        ctx.record(Entry::user(Action::KeyGranted, &user).at_path(section.path().as_str()));
    }
    load(ctx, user).await
}

pub async fn revoke_key(ctx: &Context, user: &str, section: &str) -> Result<User> {
    let row = resolve(ctx, user).await?;
    let named = held_sections(ctx, row.id, &validate::reference("section", section)?).await?;
    for section in &named {
        Entity::delete_by_id((row.id, section.id())).exec(&ctx.db).await?;
        ctx.record(Entry::user(Action::KeyRevoked, &row).at_path(section.path().as_str()));
    }
    let section = match named.into_iter().next() {
        Some(section) => section,
        None => section::resolve(ctx, "section", section).await?,
    };
    let user = load(ctx, row).await?;
    if let Some(wider) = user.keys.iter().find(|key| section.is_within(key.section.id())) {
        let (login, above, path) = (user.login(), wider.section.path(), section.path());
        ctx.warn(format!("{login} still holds a key to {above}, which includes {path}."));
    }
    Ok(user)
}

/// The sections of the user's keys that the reference names. Those in the trash count, since a key still lets its
/// holder restore them, and so one path can name several.
async fn held_sections(ctx: &Context, user_id: i64, reference: &Reference) -> Result<Vec<Arc<Section>>> {
    let is_named = |section: &Arc<Section>| match reference {
        Reference::Path(path) => section.path().key() == path.key(),
        Reference::Id(id) => Some(section.id()) == *id,
    };
    let keys = Entity::find().filter(Column::UserId.eq(user_id)).all(&ctx.db).await?;
    Ok(keys.iter().filter_map(|key| ctx.section(key.section_id).ok()).filter(is_named).collect())
}

pub(super) async fn drop_keys(ctx: &Context, user_id: i64) -> Result<()> {
    Entity::delete_many().filter(Column::UserId.eq(user_id)).exec(&ctx.db).await?;
    Ok(())
}
