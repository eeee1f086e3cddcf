//! API tokens. Each acts as an editor of its own with one key, so every access rule applies to it unchanged.

use std::sync::Arc;

use deckle_entities::{
    api_token::{Column, Entity, Model},
    key,
    user::{self, TOKENS},
};
use sea_orm::{EntityTrait, FromQueryResult, QueryTrait, sea_query::Expr};

use super::create::blank;
use crate::{
    Action, Context, Error, Listing, Permission, Result, Role, Time, Window,
    change::Entry,
    clock,
    listing::{By, Sort},
    section::{self, Section},
    store,
    text::{self, quote},
    validate::{self, Faults},
};

/// Tells an API token from a JWT, and lets secret scanners recognise one.
pub const PREFIX: &str = "deckle_";

pub struct ApiTokenInput {
    pub name: String,
    pub section: String,
    pub permission: Permission,
    pub expires_at: Option<Time>,
}

#[derive(Clone)]
pub struct ApiToken {
    pub id: i64,
    pub name: String,
    /// None while the section is in the trash.
    pub section: Option<Arc<Section>>,
    pub permission: Permission,
    pub created_at: Time,
    pub expires_at: Option<Time>,
    pub revoked_at: Option<Time>,
}

fn shown(ctx: &Context, row: Model) -> ApiToken {
    ApiToken {
        id: row.id,
        name: row.name,
        section: ctx.section(row.section_id).ok().filter(|section| !section.is_trashed()),
        permission: row.permission,
        created_at: clock::from_stored(row.created_at),
        expires_at: row.expires_at.map(clock::from_stored),
        revoked_at: row.revoked_at.map(clock::from_stored),
    }
}

/// Returns the token's secret too. Only its digest is stored.
pub async fn create_api_token(ctx: &Context, input: ApiTokenInput) -> Result<(ApiToken, String)> {
    const SECTION: &str = "input.section";
    ctx.caller().require_admin()?;
    let ApiTokenInput { name, permission, .. } = input;
    let mut faults = Faults::default();
    faults.name("input.name", &name);
    let expires_at = input.expires_at.map(|time| time.timestamp_micros());
    if expires_at.is_some_and(|time| time <= ctx.now) {
        faults.add("input.expiresAt", "must be in the future");
    }
    let Some(section) = faults.reference(SECTION, section::resolve(ctx, SECTION, &input.section).await)? else {
        return Err(faults.into_error());
    };
    faults.finish()?;

    let secret = format!("{PREFIX}{}", text::random(32)?);
    let mut actor =
        user::Model { realm: TOKENS, login_key: text::random(16)?, ..blank(ctx, &name, &name, Role::Editor) };
    actor.id = store::insert(&ctx.db, actor.clone()).await?;
    let (user_id, section_id) = (actor.id, section.id());
    store::insert_all(&ctx.db, vec![key::Model { user_id, section_id, permission }]).await?;
    let (digest, created_at) = (text::digest(&secret), ctx.now);
    let mut row =
        Model { id: 0, user_id, name, digest, section_id, permission, created_at, expires_at, revoked_at: None };
    row.id = store::insert(&ctx.db, row.clone()).await?;
    ctx.record(Entry::user(Action::ApiTokenCreated, &actor).at_path(section.path().as_str()));
    Ok((shown(ctx, row), secret))
}

pub async fn revoke_api_token(ctx: &Context, id: &str) -> Result<ApiToken> {
    ctx.caller().require_admin()?;
    let missing = || Error::not_found(format!("There is no API token with the id {}.", quote(id)));
    let stored = Entity::find_by_id(validate::id(id).ok_or_else(missing)?).one(&ctx.db).await?.ok_or_else(missing)?;
    let row = Model { revoked_at: stored.revoked_at.or(Some(ctx.now)), ..stored.clone() };
    if store::update(&ctx.db, &stored, &row).await? {
        let actor = user::Entity::find_by_id(row.user_id).one(&ctx.db).await?.ok_or_else(missing)?;
        ctx.record(Entry::user(Action::ApiTokenRevoked, &actor));
    }
    Ok(shown(ctx, row))
}

/// Latest first, revoked ones included.
pub async fn api_tokens(ctx: &Context, window: &Window) -> Result<Listing<ApiToken>> {
    ctx.caller().require_admin()?;
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "api_tokens", columns, descending: true };
    let rows = sort.fetch(ctx, Entity::find().into_query(), window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| Ok(rows.into_iter().map(|row| shown(ctx, row)).collect()))
}
