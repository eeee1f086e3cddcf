//! Moves the webhooks' URLs and secrets to the signing key, so that the previous keys can be dropped.

use deckle_entities::webhook::{Entity, Model};
use sea_orm::EntityTrait;

use super::{SECRET, URL};
use crate::{Caller, Cms, Context, Result, secret, store};

/// It takes the write lock only if there is something to do, so it can be called often.
pub async fn reseal(cms: &Cms) -> Result<()> {
    if cms.0.options.previous_signing_keys.is_empty() {
        return Ok(());
    }
    let snapshot = cms.read_as(Caller::Operator).await?;
    if outdated(&snapshot).await?.is_empty() {
        return Ok(());
    }
    drop(snapshot);
    let ctx = cms.write_as(Caller::Operator).await?;
    let rows = outdated(&ctx).await?;
    for (stored, resealed) in &rows {
        store::update(&ctx.db, stored, resealed).await?;
    }
    ctx.commit().await?;
    tracing::info!(webhooks = rows.len(), "stored secrets were sealed again with the signing key");
    Ok(())
}

/// Each row that depends on a previous key, as it is and as it should be.
async fn outdated(ctx: &Context) -> Result<Vec<(Model, Model)>> {
    let (options, mut rows) = (ctx.options(), Vec::new());
    for stored in Entity::find().all(&ctx.db).await? {
        let resealed = Model {
            url: secret::reseal(options, URL, &stored.url)?,
            secret: secret::reseal(options, SECRET, &stored.secret)?,
            old_secret: stored.old_secret.as_deref().map(|old| secret::reseal(options, SECRET, old)).transpose()?,
            ..stored.clone()
        };
        if resealed != stored {
            rows.push((stored, resealed));
        }
    }
    Ok(rows)
}
