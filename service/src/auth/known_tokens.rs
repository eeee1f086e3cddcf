//! API tokens that have been looked up, until a user, a key or a token changes. A script sends the same one many times.

use std::sync::{Arc, PoisonError, RwLock};

use deckle_entities::{api_token, key, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::rights;
use crate::{
    Context, Result,
    cache::{Key, Version},
    text::digest,
};

const MOST_TOKENS: usize = 1000;

/// As it is stored, whether or not it is in force.
pub(super) struct Holder {
    pub token: api_token::Model,
    pub user: user::Model,
    pub keys: Vec<key::Model>,
}

/// By digest.
#[derive(Default)]
pub(crate) struct KnownTokens(RwLock<foldhash::HashMap<String, (Arc<Holder>, Version)>>);

pub(super) async fn holder(ctx: &Context, token: &str) -> Result<Option<Arc<Holder>>> {
    let (shared, digest) = (&ctx.cms.0, digest(token));
    let known = shared.auth.known_tokens.0.read().unwrap_or_else(PoisonError::into_inner).get(&digest).cloned();
    if let Some((holder, version)) = known
        && version.number <= ctx.state.last_change
        && shared.freshness.is_untouched(version, &[Key::All, Key::Names], true)
    {
        return Ok(Some(holder));
    }
    let holder = Box::pin(load(ctx, &digest)).await?.map(Arc::new);
    // What other requests have written to the same transaction may yet be undone.
    if let Some(holder) = holder.clone().filter(|_| ctx.db.began().is_some()) {
        let mut known = shared.auth.known_tokens.0.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST_TOKENS {
            known.clear();
        }
        known.insert(digest, (holder, Version { era: ctx.db.era, number: ctx.state.last_change }));
    }
    Ok(holder)
}

async fn load(ctx: &Context, digest: &str) -> Result<Option<Holder>> {
    let found = api_token::Entity::find().filter(api_token::Column::Digest.eq(digest)).one(&ctx.db).await?;
    let Some(token) = found else { return Ok(None) };
    let Some(user) = user::Entity::find_by_id(token.user_id).one(&ctx.db).await? else { return Ok(None) };
    Ok(Some(Holder { keys: rights::stored_keys(ctx, &user).await?, token, user }))
}
