use deckle_entities::user::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{User, create::require_free, find::resolve, handlers, key::drop_keys, load, login_key, password};
use crate::{
    Action, Context, Error, Patch, Result, Role, auth,
    change::Entry,
    plugin::{self, records::Record},
    store,
    validate::Faults,
};

#[derive(Clone, Default)]
pub struct UserChange {
    pub login: Patch<String>,
    pub name: Patch<String>,
    pub role: Patch<Role>,
    pub disabled: Patch<bool>,
    /// Cleared, it leaves a user who cannot log in.
    pub password: Patch<String>,
}

/// A new password, or being disabled, ends the user's sessions. A new role starts without keys.
pub async fn update(ctx: &Context, user: &str, change: UserChange) -> Result<User> {
    let stored = resolve(ctx, user).await?;
    let mut row = stored.clone();
    let mut faults = Faults::default();
    if let Some(login) = change.login.map(Option::unwrap_or_default) {
        faults.name("input.login", &login);
        (row.login, row.login_key) = (login.trim().into(), login_key(&login));
    }
    if let Some(name) = change.name.map(Option::unwrap_or_default) {
        faults.name("input.name", &name);
        row.name = name;
    }
    match change.role {
        Some(Some(role)) if (role == Role::Member) == (row.role == Role::Member) => row.role = role,
        Some(Some(_)) => faults.add("input.role", "cannot change to or from MEMBER, whose logins are per section"),
        Some(None) => faults.add("input.role", "cannot be cleared"),
        None => {}
    }
    row.disabled = change.disabled.map_or(row.disabled, Option::unwrap_or_default);
    if let Some(Some(new)) = &change.password {
        password::check("input.password", new, &mut faults);
    }
    handlers::before(ctx, Some(&stored), &mut row, faults).await?;
    require_free(ctx, row.realm, &row.login, Some(row.id)).await?;
    let keeps_password = !matches!(change.password, Some(None));
    if row.role != Role::Admin || row.disabled || !keeps_password {
        require_another_admin(ctx, &stored).await?;
    }

    if store::update(&ctx.db, &stored, &row).await? {
        ctx.record(Entry::user(Action::UserUpdated, &row));
        handlers::after(ctx, Some(&stored), &row).await?;
    }
    if row.role != stored.role {
        drop_keys(ctx, row.id).await?;
    }
    if row.disabled {
        auth::end_sessions(ctx, row.id, None).await?;
    }
    if let Some(new) = &change.password {
        password::set(ctx, &row, new.as_deref(), None).await?;
    }
    load(ctx, row).await
}

/// Their pages and revisions stay, without an author.
pub async fn delete(ctx: &Context, user: &str) -> Result<User> {
    let row = resolve(ctx, user).await?;
    require_another_admin(ctx, &row).await?;
    let user = load(ctx, row.clone()).await?;
    let work = async {
        Entity::delete_by_id(row.id).exec(&ctx.db).await?;
        plugin::store::admin::forget_user(ctx, row.id).await?;
        ctx.record(Entry::user(Action::UserDeleted, &row));
        Ok(())
    };
    plugin::delete(ctx, user.section.as_deref(), Record::User(user.record(ctx)), work).await?;
    Ok(user)
}

async fn require_another_admin(ctx: &Context, leaving: &Model) -> Result<()> {
    if leaving.role != Role::Admin {
        return Ok(());
    }
    let admins = Entity::find().filter(Column::Role.eq(Role::Admin)).filter(Column::Id.ne(leaving.id));
    let able = admins.filter(Column::Disabled.eq(false)).filter(Column::PasswordHash.is_not_null());
    match able.one(&ctx.db).await? {
        Some(_) => Ok(()),
        None => Err(Error::conflict(format!("{} is the last admin who can log in.", leaving.login))),
    }
}
