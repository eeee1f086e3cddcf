//! The two short transactions around an attempt.
//!
//! A webhook's changes wait in the log itself. They become a delivery only when that can be sent, so what piles up
//! behind a slow receiver goes out together.

use std::time::Duration;

use deckle_entities::{
    webhook,
    webhook_delivery::{Column, Entity, Model},
};
use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder};

use super::{State, filter, log, manage, message, send::Outcome};
use crate::{Context, Error, Result, cache, store, text};

/// With so many deliveries being retried, no new one is made.
pub(super) const MOST_PENDING: u64 = 100;
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// Beyond the timeout, the time to record an attempt before another server takes its sender for dead.
const GRACE: Duration = Duration::from_secs(30);
const GONE: u16 = 410;

pub(super) enum Claim {
    /// The webhook is the claimant's until it has settled.
    Send(Box<(webhook::Model, Model)>),
    /// It passed over changes that the webhook does not want, and there may be more.
    Skipped,
    Nothing,
}

pub(super) async fn claim(ctx: &Context, webhook_id: i64) -> Result<Claim> {
    let found = webhook::Entity::find_by_id(webhook_id).one(&ctx.db).await?;
    let Some(stored) = found.filter(|hook| !hook.paused && hook.busy_until <= ctx.now) else {
        return Ok(Claim::Nothing);
    };
    let mut hook = stored.clone();
    let pending = Entity::find().filter(Column::WebhookId.eq(webhook_id)).filter(Column::State.eq(State::Pending));
    let due = pending.clone().filter(Column::DueAt.lte(ctx.now)).order_by_asc(Column::DueAt).order_by_asc(Column::Id);
    let mut delivery = due.one(&ctx.db).await?;
    if delivery.is_none() && pending.count(&ctx.db).await? < MOST_PENDING {
        delivery = take_from_log(ctx, &mut hook).await?;
    }
    if delivery.is_some() {
        hook.busy_until = ctx.after(ctx.options().webhooks.timeout() + GRACE);
    }
    store::update(&ctx.db, &stored, &hook).await?;
    Ok(match delivery {
        Some(delivery) => Claim::Send(Box::new((hook, delivery))),
        None if hook.position > stored.position && hook.position < ctx.last_committed_change() => Claim::Skipped,
        None => Claim::Nothing,
    })
}

async fn take_from_log(ctx: &Context, hook: &mut webhook::Model) -> Result<Option<Model>> {
    let mut filter = filter(hook)?;
    let mut stretch = filter.read(ctx, hook.position, None).await?;
    let changes = message::changes(&mut stretch);
    let keys = cache::public_keys_between(&ctx.db, hook.position, stretch.end).await?;
    let body = message::body(&stretch, changes, keys);
    hook.position = stretch.end;
    hook.section_path = filter.scope.map(|scope| scope.path.to_string());
    let Some(body) = body else { return Ok(None) };
    log::add(ctx, hook.id, format!("msg_{}", text::random(18)?), body).await.map(Some)
}

/// Four times as long after each failure.
fn pause(failures: usize, wish: Option<Duration>) -> Duration {
    let backoff = FIRST_PAUSE * 4_u32.pow(failures.clamp(1, 10) as u32 - 1);
    backoff.max(wish.unwrap_or_default()).min(LONGEST_PAUSE)
}

/// Records the attempt and frees the webhook. `claimed` is the webhook as `claim` gave it.
pub(super) async fn settle(ctx: &Context, claimed: &webhook::Model, id: i64, outcome: Outcome) -> Result<()> {
    let Some(mut hook) = webhook::Entity::find_by_id(claimed.id).one(&ctx.db).await? else { return Ok(()) };
    if hook.busy_until == claimed.busy_until {
        let busy = hook.clone();
        hook.busy_until = 0;
        store::update(&ctx.db, &busy, &hook).await?;
    }
    let found = Entity::find_by_id(id).one(&ctx.db).await?;
    let Some(stored) = found.filter(|delivery| delivery.state == State::Pending) else { return Ok(()) };

    let Outcome { attempt, retry_after } = outcome;
    let (is_delivered, is_gone) = (attempt.error.is_none(), attempt.status == Some(GONE) && hook.url == claimed.url);
    let mut attempts = log::attempts(&stored)?;
    attempts.push(attempt);
    let state = if is_delivered {
        State::Delivered
    } else if attempts.len() >= ctx.options().webhooks.attempts {
        State::Failed
    } else {
        State::Pending
    };
    let due_at = ctx.after(pause(attempts.len(), retry_after));
    let attempts = serde_json::to_string(&attempts).map_err(Error::internal)?;
    store::update(&ctx.db, &stored, &Model { state, due_at, attempts, ..stored.clone() }).await?;
    if is_gone {
        manage::write(ctx, &hook, webhook::Model { paused: true, ..hook.clone() }).await?;
    }
    if state != State::Pending {
        log::prune(ctx, hook.id).await?;
    }
    Ok(())
}
