//! The deliveries, as admins see them.

use deckle_entities::webhook_delivery::{Column, Entity, Model};
use sea_orm::{
    ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect, QueryTrait, sea_query::Expr,
};
use serde::{Deserialize, Serialize};

use super::{State, resolve};
use crate::{
    Action, Context, Error, Listing, Result, Time, Window,
    change::Entry,
    clock,
    listing::{By, Sort},
    store,
    text::quote,
    validate,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    pub at: Time,
    /// None if no answer came.
    pub status: Option<u16>,
    /// Why it failed: the cause, or the start of the answer.
    pub error: Option<String>,
    pub milliseconds: u32,
}

#[derive(Clone)]
pub struct Delivery {
    pub id: i64,
    pub webhook_id: i64,
    pub message_id: String,
    pub body: String,
    pub state: State,
    pub attempts: Vec<Attempt>,
    pub next_attempt_at: Option<Time>,
    pub created_at: Time,
}

pub(super) fn attempts(row: &Model) -> Result<Vec<Attempt>> {
    serde_json::from_str(&row.attempts).map_err(Error::internal)
}

fn shown(row: Model) -> Result<Delivery> {
    Ok(Delivery {
        id: row.id,
        webhook_id: row.webhook_id,
        attempts: attempts(&row)?,
        message_id: row.message_id,
        body: row.body,
        state: row.state,
        next_attempt_at: (row.state == State::Pending).then(|| clock::from_stored(row.due_at)),
        created_at: clock::from_stored(row.created_at),
    })
}

/// Adds a delivery that is due at once.
pub(super) async fn add(ctx: &Context, webhook_id: i64, message_id: String, body: String) -> Result<Model> {
    let (state, attempts) = (State::Pending, "[]".into());
    let row = Model { id: 0, webhook_id, message_id, body, state, attempts, due_at: ctx.now, created_at: ctx.now };
    Ok(Model { id: store::insert(&ctx.db, row.clone()).await?, ..row })
}

/// Drops the oldest finished deliveries beyond the number that is kept.
pub(super) async fn prune(ctx: &Context, webhook_id: i64) -> Result<()> {
    let finished =
        sea_orm::Condition::all().add(Column::WebhookId.eq(webhook_id)).add(Column::State.ne(State::Pending));
    let ids = Entity::find().filter(finished.clone()).order_by_desc(Column::Id).select_only().column(Column::Id);
    if let Some(id) = ids.offset(ctx.options().webhooks.log_entries).into_tuple::<i64>().one(&ctx.db).await? {
        Entity::delete_many().filter(finished).filter(Column::Id.lte(id)).exec(&ctx.db).await?;
    }
    Ok(())
}

/// Latest first.
pub async fn deliveries(
    ctx: &Context,
    webhook: Option<&str>,
    state: Option<State>,
    window: &Window,
) -> Result<Listing<Delivery>> {
    ctx.caller().require_admin()?;
    let mut query = Entity::find().apply_if(state, |query, state| query.filter(Column::State.eq(state)));
    if let Some(webhook) = webhook {
        query = query.filter(Column::WebhookId.eq(resolve(ctx, webhook).await?.id));
    }
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "deliveries", columns, descending: true };
    let rows = sort.fetch(ctx, query.into_query(), window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| rows.into_iter().map(shown).collect())
}

/// Sends the message again. A delivery that is still being tried becomes due at once, and any other gets a new entry.
pub async fn replay(ctx: &Context, id: &str) -> Result<Delivery> {
    ctx.caller().require_admin()?;
    let missing = || Error::not_found(format!("There is no delivery with the id {}.", quote(id)));
    let stored = Entity::find_by_id(validate::id(id).ok_or_else(missing)?).one(&ctx.db).await?.ok_or_else(missing)?;
    let webhook = resolve(ctx, &stored.webhook_id.to_string()).await?;
    ctx.record(Entry::about(Action::WebhookReplayed, webhook.name));
    if stored.state != State::Pending {
        return shown(add(ctx, stored.webhook_id, stored.message_id, stored.body).await?);
    }
    let row = Model { due_at: stored.due_at.min(ctx.now), ..stored.clone() };
    store::update(&ctx.db, &stored, &row).await?;
    shown(row)
}
