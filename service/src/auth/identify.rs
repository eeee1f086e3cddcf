//! From a request's Authorization header to its caller, with the rights that they have at this moment.

use std::sync::Arc;

use deckle_entities::{api_token, key, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::session;
use crate::{Caller, Context, Error, Result, Role, access::Identity, text::digest, user::API_TOKEN_PREFIX};

/// Bad credentials fail the request. Serving it anonymously would make a script think that drafts are gone.
pub async fn identify(ctx: &Context) -> Result<Caller> {
    let Some(header) = ctx.client().header("authorization").map(str::trim).filter(|header| !header.is_empty()) else {
        return Ok(Caller::Anonymous);
    };
    let token = match header.split_once(' ') {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => token.trim(),
        _ => return Err(Error::unauthenticated("The Authorization header must be \"Bearer \" and a token.")),
    };
    let refusal = || Error::unauthenticated("The token is not valid, or no longer.");
    let (user_id, session_id) = if token.starts_with(API_TOKEN_PREFIX) {
        let found = api_token::Entity::find().filter(api_token::Column::Digest.eq(digest(token))).one(&ctx.db).await?;
        let usable = found.filter(|it| it.revoked_at.is_none() && it.expires_at.is_none_or(|time| time > ctx.now));
        (usable.ok_or_else(refusal)?.user_id, None)
    } else {
        let session = session::of_token(ctx, token).await?.ok_or_else(refusal)?;
        (session.user_id, Some(session.id))
    };
    let user = user::Entity::find_by_id(user_id).one(&ctx.db).await?;
    let user = user.filter(|user| is_active(ctx, user)).ok_or_else(refusal)?;
    let keys = match user.role {
        Role::Editor => key::Entity::find().filter(key::Column::UserId.eq(user.id)).all(&ctx.db).await?,
        Role::Member | Role::Admin => Vec::new(),
    };
    Ok(Caller::User(Arc::new(Identity { user, keys, session_id })))
}

pub fn is_active(ctx: &Context, user: &user::Model) -> bool {
    let has_section = || ctx.section(user.realm).is_ok_and(|section| !section.is_trashed());
    !user.disabled && (user.role != Role::Member || has_section())
}
