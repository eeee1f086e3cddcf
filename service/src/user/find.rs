use std::collections::HashMap;

use deckle_entities::{
    key,
    user::{Column, Entity, Model, STAFF, TOKENS},
};
use sea_orm::{ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QuerySelect, QueryTrait, sea_query::Expr};

use super::{User, login_key};
use crate::{
    Context, Error, Listing, Result, Role, Window,
    listing::{By, Sort},
    section,
    store::among,
    text::quote,
    validate,
};

pub fn viewer(ctx: &Context) -> Option<User> {
    ctx.caller().identity().map(|identity| User::new(ctx, identity.user.clone(), &identity.keys))
}

pub async fn find(ctx: &Context, id: &str) -> Result<Option<User>> {
    ctx.caller().require_admin()?;
    match row_by_id(ctx, id).await? {
        Some(row) => Ok(Some(load(ctx, row).await?)),
        None => Ok(None),
    }
}

/// The editor or admin with the login, or the member of `section` with it.
pub async fn by_login(ctx: &Context, login: &str, section: Option<&str>) -> Result<User> {
    ctx.caller().require_admin()?;
    let found = row_by_login(ctx, realm(ctx, section).await?.unwrap_or(STAFF), login).await?;
    load(ctx, found.ok_or_else(|| Error::not_found(format!("There is no user {}.", quote(login))))?).await
}

async fn realm(ctx: &Context, section: Option<&str>) -> Result<Option<i64>> {
    let Some(section) = section else { return Ok(None) };
    Ok(Some(section::resolve(ctx, "section", section).await?.id()))
}

/// Users by login. With `section`, only its members.
pub async fn list(ctx: &Context, role: Option<Role>, section: Option<&str>, window: &Window) -> Result<Listing<User>> {
    ctx.caller().require_admin()?;
    let mut query = Entity::find().filter(Column::Realm.ne(TOKENS)).into_query();
    query.and_where_option(role.map(|role| Column::Role.eq(role)));
    query.and_where_option(realm(ctx, section).await?.map(|realm| Column::Realm.eq(realm)));
    let columns = vec![
        By::Text(Expr::col(Column::LoginKey), |row: &Model| &row.login_key),
        By::Number(Expr::col(Column::Id), |row: &Model| row.id),
    ];
    let sort = Sort { name: "users", columns, descending: false };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    let keys = keys(ctx, rows.items.iter().map(|row| row.id).collect()).await?;
    rows.convert(|rows| Ok(rows.into_iter().map(|row| User::new(ctx, row, &keys)).collect()))
}

async fn keys(ctx: &Context, users: Vec<i64>) -> Result<Vec<key::Model>> {
    Ok(key::Entity::find().filter(among(key::Column::UserId, users)).all(&ctx.db).await?)
}

pub(crate) async fn load(ctx: &Context, row: Model) -> Result<User> {
    let keys = keys(ctx, vec![row.id]).await?;
    Ok(User::new(ctx, row, &keys))
}

async fn row_by_id(ctx: &Context, id: &str) -> Result<Option<Model>> {
    let Some(id) = validate::id(id) else { return Ok(None) };
    Ok(Entity::find_by_id(id).filter(Column::Realm.ne(TOKENS)).one(&ctx.db).await?)
}

/// The user that an admin's mutation names.
pub(super) async fn resolve(ctx: &Context, id: &str) -> Result<Model> {
    ctx.caller().require_admin()?;
    row_by_id(ctx, id).await?.ok_or_else(|| Error::not_found(format!("There is no user with the id {}.", quote(id))))
}

pub(crate) async fn row_by_login(ctx: &Context, realm: i64, login: &str) -> Result<Option<Model>> {
    if login.contains('\0') {
        return Ok(None);
    }
    let query = Entity::find().filter(Column::Realm.eq(realm)).filter(Column::LoginKey.eq(login_key(login)));
    Ok(query.one(&ctx.db).await?)
}

/// What anyone may know of these users.
pub(crate) async fn names(ctx: &Context, ids: Vec<i64>) -> Result<HashMap<i64, String>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    ctx.depend_on([crate::cache::Key::Names]);
    let query = Entity::find().select_only().columns([Column::Id, Column::Name]).filter(among(Column::Id, ids));
    Ok(query.into_tuple().all(ctx.db.unnoted()).await?.into_iter().collect())
}

/// The logins of the editors and admins among these users. Only an admin learns any.
pub(crate) async fn staff_logins(ctx: &Context, ids: Vec<i64>) -> Result<HashMap<i64, String>> {
    if ids.is_empty() || !ctx.caller().is_admin() {
        return Ok(HashMap::new());
    }
    let query = Entity::find().filter(Column::Realm.eq(STAFF)).filter(among(Column::Id, ids));
    Ok(query.all(&ctx.db).await?.into_iter().map(|row| (row.id, row.login)).collect())
}
