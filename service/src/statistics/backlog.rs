//! The work that waits. It is read at every scrape, so nothing here grows with the content.

use std::sync::Arc;

use deckle_entities::{schedule, task, webhook, webhook_delivery};
use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QuerySelect};

use crate::{Client, Cms, Context, Result, auth};

#[derive(Debug)]
pub struct Backlog {
    pub last_change: i64,
    /// The changes that the slowest running webhook has yet to look at.
    pub webhook_lag: i64,
    pub paused_webhooks: u64,
    pub pending_deliveries: u64,
    pub failed_deliveries: u64,
    pub pending_schedules: u64,
    pub overdue_schedules: u64,
    pub overdue_tasks: u64,
}

/// For a request that is not GraphQL.
pub async fn require_admin(cms: &Cms, client: Arc<Client>) -> Result<()> {
    auth::identified(cms, client).await?.caller().require_admin()
}

pub async fn backlog(ctx: &Context) -> Result<Backlog> {
    ctx.caller().require_admin()?;
    let (db, last_change) = (&ctx.db, ctx.last_committed_change());
    let hooks = webhook::Entity::find().select_only().columns([webhook::Column::Paused, webhook::Column::Position]);
    let hooks: Vec<(bool, i64)> = hooks.into_tuple().all(db).await?;
    let slowest = hooks.iter().filter(|(paused, _)| !paused).map(|(_, position)| *position).min();
    let paused_webhooks = hooks.iter().filter(|(paused, _)| *paused).count() as u64;
    let deliveries = |state: webhook_delivery::State| {
        webhook_delivery::Entity::find().filter(webhook_delivery::Column::State.eq(state))
    };
    let schedules = || schedule::Entity::find().filter(schedule::Column::State.eq(schedule::State::Pending));
    let tasks = task::Entity::find().filter(task::Column::Enabled.eq(true));
    Ok(Backlog {
        last_change,
        webhook_lag: slowest.map_or(0, |position| (last_change - position).max(0)),
        paused_webhooks,
        pending_deliveries: deliveries(webhook_delivery::State::Pending).count(db).await?,
        failed_deliveries: deliveries(webhook_delivery::State::Failed).count(db).await?,
        pending_schedules: schedules().count(db).await?,
        overdue_schedules: schedules().filter(schedule::Column::DueAt.lte(ctx.now)).count(db).await?,
        overdue_tasks: tasks.filter(task::Column::NextRunAt.lte(ctx.now)).count(db).await?,
    })
}
