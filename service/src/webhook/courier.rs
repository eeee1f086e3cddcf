//! Finds the webhooks that have something to send, and sends it. Any number of servers may do so at once.

use deckle_entities::{
    webhook,
    webhook_delivery::{Column, Entity},
};
use futures_util::future::join_all;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{
    State,
    queue::{self, Claim, MOST_PENDING},
    send::send,
};
use crate::{Caller, Cms, Result, change};

/// Attempts, by their outcome.
#[derive(Clone, Copy, Default)]
pub struct Sent {
    pub delivered: usize,
    pub failed: usize,
}

/// The ids of the webhooks that have work and no sender. It takes no lock, so it can be asked often.
pub async fn due(cms: &Cms) -> Result<Vec<i64>> {
    use webhook::Column::{BusyUntil, Id, Paused, Position};
    let (db, now) = (cms.0.store.aside(), cms.now());
    let free = webhook::Entity::find().filter(Paused.eq(false)).filter(BusyUntil.lte(now));
    let free: Vec<(i64, i64)> = free.select_only().columns([Id, Position]).into_tuple().all(db).await?;
    if free.is_empty() {
        return Ok(Vec::new());
    }
    let last_change = change::last_number(cms).await?;
    let pending = Entity::find().filter(Column::State.eq(State::Pending)).select_only().column(Column::WebhookId);
    let pending = pending.column_as(Column::DueAt.min(), "first_due").column_as(Column::DueAt.count(), "waiting");
    let pending: Vec<(i64, i64, i64)> = pending.group_by(Column::WebhookId).into_tuple().all(db).await?;
    let has_work = |(id, position): &(i64, i64)| match pending.iter().find(|(webhook_id, ..)| webhook_id == id) {
        Some((_, first_due, _)) if *first_due <= now => true,
        Some((.., count)) if *count as u64 >= MOST_PENDING => false,
        _ => *position < last_change,
    };
    Ok(free.into_iter().filter(has_work).map(|(id, _)| id).collect())
}

/// Sends what is due to one webhook, a delivery at a time.
pub async fn drain(cms: &Cms, webhook_id: i64) -> Result<Sent> {
    let mut sent = Sent::default();
    loop {
        let ctx = cms.write_as(Caller::Operator).await?;
        let claim = queue::claim(&ctx, webhook_id).await?;
        ctx.commit().await?;
        let (hook, delivery) = match claim {
            Claim::Send(claimed) => *claimed,
            Claim::Skipped => continue,
            Claim::Nothing => return Ok(sent),
        };
        // The receiver may ask any server at once, and must find the changes there.
        tokio::time::sleep(cms.0.options.cache.lag).await;
        let outcome = send(cms, &hook, &delivery).await;
        if let Some(cause) = &outcome.attempt.error {
            let (webhook, status) = (&hook.name, outcome.attempt.status);
            // A receiver's own words often repeat the URL, as in "Cannot POST /hooks/SECRET".
            let cause = if status.is_some() { "the receiver did not accept it" } else { cause.as_str() };
            tracing::warn!(webhook, delivery = delivery.id, status, cause, "a webhook's delivery failed");
            sent.failed += 1;
        } else {
            sent.delivered += 1;
        }
        let ctx = cms.write_as(Caller::Operator).await?;
        queue::settle(&ctx, &hook, delivery.id, outcome).await?;
        ctx.commit().await?;
    }
}

/// Sends all that is due, to all webhooks side by side.
pub async fn run_due(cms: &Cms) -> Result<Sent> {
    let mut all = Sent::default();
    for sent in join_all(due(cms).await?.into_iter().map(|id| drain(cms, id))).await {
        let Sent { delivered, failed } = sent?;
        all = Sent { delivered: all.delivered + delivered, failed: all.failed + failed };
    }
    Ok(all)
}
