//! Sessions: a short-lived JWT that names one, and a refresh token that works once.

use deckle_entities::{
    session::{Column, Entity, Model},
    user,
};
use jsonwebtoken::{Algorithm, Header, Validation};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};

use super::identify::is_active;
use crate::{
    Context, Error, Result, Time,
    clock::{self, SECOND},
    store,
    text::{digest, random},
    user::{User, load},
};

/// Keeps a token that was signed for another purpose from being taken for this one.
const AUDIENCE: &str = "deckle:access";

#[derive(Clone)]
pub struct Session {
    pub token: String,
    pub refresh_token: String,
    /// When `token` stops working.
    pub expires_at: Time,
    pub user: User,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    sub: String,
    aud: String,
    iat: i64,
    exp: i64,
    /// The digest of the session's family, which unlike an id cannot come again in another database.
    sid: String,
}

pub async fn start(ctx: &Context, user: user::Model) -> Result<Session> {
    Entity::delete_many().filter(Column::ExpiresAt.lte(ctx.now)).exec(&ctx.db).await?;
    let (family, secret) = (random(18)?, random(32)?);
    let expires_at = ctx.after(ctx.options().refresh_lifetime);
    let row = Model { id: 0, user_id: user.id, family: digest(&family), secret: digest(&secret), expires_at };
    store::insert(&ctx.db, row).await?;
    issue(ctx, user, &family, &secret).await
}

/// Trades a refresh token for new tokens. One that is used twice has been stolen, and ends its session.
pub async fn refresh(ctx: &Context, refresh_token: &str) -> Result<Session> {
    let refusal = || Error::unauthenticated("The refresh token is not valid. Log in again.");
    let (family, secret) = refresh_token.split_once('.').ok_or_else(refusal)?;
    let session = of_family(ctx, &digest(family)).await?.ok_or_else(refusal)?;
    if session.secret != digest(secret) {
        ctx.end_session_regardless(session.id);
        return Err(refusal());
    }
    let user = user::Entity::find_by_id(session.user_id).one(&ctx.db).await?;
    let user = user.filter(|user| is_active(ctx, user)).ok_or_else(refusal)?;
    let secret = random(32)?;
    let expires_at = ctx.after(ctx.options().refresh_lifetime);
    store::update(&ctx.db, &session, &Model { secret: digest(&secret), expires_at, ..session.clone() }).await?;
    issue(ctx, user, family, &secret).await
}

/// Ends the caller's session, or all of their sessions.
pub async fn logout(ctx: &Context, everywhere: bool) -> Result<()> {
    ctx.caller().require_login()?;
    match ctx.caller().identity().and_then(|identity| Some((identity.user.id, identity.session_id?))) {
        Some((user_id, _)) if everywhere => end_sessions(ctx, user_id, None).await,
        Some((_, session_id)) => end(ctx, session_id).await,
        None => Err(Error::forbidden("An API token has no session. An admin can end it with revokeApiToken.")),
    }
}

pub async fn end(ctx: &Context, session_id: i64) -> Result<()> {
    Entity::delete_by_id(session_id).exec(&ctx.db).await?;
    Ok(())
}

pub async fn end_sessions(ctx: &Context, user_id: i64, except: Option<i64>) -> Result<()> {
    let others = Entity::delete_many().filter(Column::UserId.eq(user_id)).filter(Column::Id.ne(except.unwrap_or(0)));
    others.exec(&ctx.db).await?;
    Ok(())
}

async fn of_family(ctx: &Context, family: &str) -> Result<Option<Model>> {
    Ok(Entity::find().filter(Column::Family.eq(family)).filter(Column::ExpiresAt.gt(ctx.now)).one(&ctx.db).await?)
}

async fn issue(ctx: &Context, user: user::Model, family: &str, secret: &str) -> Result<Session> {
    // A dry run's tokens name no session. A thief could otherwise renew one without using up its refresh token.
    let family = &if ctx.visit().is_dry_run() { random(18)? } else { family.to_owned() };
    let exp = ctx.after(ctx.options().token_lifetime) / SECOND;
    let claims =
        Claims { sub: user.id.to_string(), aud: AUDIENCE.into(), iat: ctx.now / SECOND, exp, sid: digest(family) };
    let token = jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &ctx.cms.0.auth.signing);
    Ok(Session {
        token: token.map_err(Error::internal)?,
        refresh_token: format!("{family}.{secret}"),
        expires_at: clock::from_stored(exp * SECOND),
        user: load(ctx, user).await?,
    })
}

/// The session that a JWT belongs to, if the token is genuine and the session goes on.
pub async fn of_token(ctx: &Context, token: &str) -> Result<Option<Model>> {
    let mut validation = Validation::new(Algorithm::HS256);
    validation.set_audience(&[AUDIENCE]);
    // The library would read the system's clock, and allow a minute more.
    validation.validate_exp = false;
    let checking = &ctx.cms.0.auth.checking;
    let decoded = checking.iter().find_map(|key| jsonwebtoken::decode::<Claims>(token, key, &validation).ok());
    let Some(decoded) = decoded else { return Ok(None) };
    if decoded.claims.exp <= ctx.now / SECOND {
        return Err(Error::unauthenticated("The token has expired. Renew it with refreshSession, or log in again."));
    }
    of_family(ctx, &decoded.claims.sid).await
}
