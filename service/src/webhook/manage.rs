use base64::{Engine, engine::general_purpose::STANDARD};
use deckle_entities::webhook::{Column, Entity, Model};
use sea_orm::{EntityTrait, FromQueryResult, QueryTrait, sea_query::Expr};

use super::{SECRET, URL, Webhook, address, resolve, shown};
use crate::{
    Action, Context, Error, Listing, Patch, Result, Window,
    change::Entry,
    clock::SECOND,
    listing::{By, Sort},
    secret::{seal, unseal},
    section, store,
    validate::Faults,
};

/// How long the old secret signs too, so that a receiver can be given the new one at leisure.
const OVERLAP: i64 = 24 * 60 * 60 * SECOND;

/// What is left out stays as it is.
#[derive(Default)]
pub struct WebhookInput {
    pub name: Option<String>,
    pub url: Option<String>,
    pub section: Patch<String>,
    pub actions: Patch<Vec<Action>>,
    pub paused: Option<bool>,
}

/// Sealed, and as Standard Webhooks writes it.
fn new_secret(ctx: &Context) -> Result<(String, String)> {
    let mut key = [0; 32];
    getrandom::fill(&mut key).map_err(Error::internal)?;
    Ok((seal(ctx.options(), SECRET, &key)?, format!("whsec_{}", STANDARD.encode(key))))
}

/// Returns its secret too. It is told of the changes that come after this one.
pub async fn create(ctx: &Context, input: WebhookInput) -> Result<(Webhook, String)> {
    ctx.caller().require_admin()?;
    let (secret, plain) = new_secret(ctx)?;
    let mut row = Model {
        id: 0,
        name: String::new(),
        url: String::new(),
        secret,
        old_secret: None,
        old_secret_until: 0,
        section_id: None,
        section_path: None,
        actions: None,
        paused: false,
        position: 0,
        busy_until: 0,
        created_at: ctx.now,
    };
    let required = |text: Option<String>| Some(text.unwrap_or_default());
    apply(ctx, &mut row, WebhookInput { name: required(input.name), url: required(input.url), ..input }).await?;
    ctx.record(Entry::about(Action::WebhookCreated, row.name.clone()));
    row.position = ctx.last_committed_change() + ctx.change_count() as i64;
    row.id = store::insert(&ctx.db, row.clone()).await?;
    Ok((shown(ctx, row)?, plain))
}

pub async fn update(ctx: &Context, id: &str, input: WebhookInput) -> Result<Webhook> {
    let stored = resolve(ctx, id).await?;
    let mut row = stored.clone();
    apply(ctx, &mut row, input).await?;
    write(ctx, &stored, row).await
}

/// Returns the new secret too.
pub async fn rotate_secret(ctx: &Context, id: &str) -> Result<(Webhook, String)> {
    let stored = resolve(ctx, id).await?;
    let (secret, plain) = new_secret(ctx)?;
    let old_secret = unseal(ctx.options(), SECRET, &stored.secret).is_ok().then(|| stored.secret.clone());
    let row = Model { secret, old_secret, old_secret_until: ctx.now + OVERLAP, ..stored.clone() };
    Ok((write(ctx, &stored, row).await?, plain))
}

pub(super) async fn write(ctx: &Context, stored: &Model, row: Model) -> Result<Webhook> {
    if store::update(&ctx.db, stored, &row).await? {
        ctx.record(Entry::about(Action::WebhookUpdated, row.name.clone()));
    }
    shown(ctx, row)
}

/// Its deliveries go with it.
pub async fn delete(ctx: &Context, id: &str) -> Result<Webhook> {
    let row = resolve(ctx, id).await?;
    Entity::delete_by_id(row.id).exec(&ctx.db).await?;
    ctx.record(Entry::about(Action::WebhookDeleted, row.name.clone()));
    shown(ctx, row)
}

/// Oldest first.
pub async fn list(ctx: &Context, window: &Window) -> Result<Listing<Webhook>> {
    ctx.caller().require_admin()?;
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "webhooks", columns, descending: false };
    let rows = sort.fetch(ctx, Entity::find().into_query(), window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| rows.into_iter().map(|row| shown(ctx, row)).collect())
}

async fn apply(ctx: &Context, row: &mut Model, input: WebhookInput) -> Result<()> {
    const SECTION: &str = "input.section";
    let (options, mut faults) = (ctx.options(), Faults::default());
    if let Some(name) = input.name {
        faults.name("input.name", &name);
        row.name = name;
    }
    if let Some(text) = input.url
        && let Some(url) = faults.take("input.url", address::parse(&text, &options.webhooks.allowed_networks))
        // Sealing gives another text each time, which would pass for a change.
        && super::url(options, row).ok().as_deref() != Some(url.as_str())
    {
        row.url = seal(options, URL, url.as_str().as_bytes())?;
    }
    if let Some(wanted) = input.section {
        let found = match wanted {
            Some(text) => faults.reference(SECTION, section::resolve(ctx, SECTION, &text).await)?,
            None => None,
        };
        (row.section_id, row.section_path) = found.map(|section| (section.id(), section.path().to_string())).unzip();
    }
    if let Some(actions) = input.actions {
        if actions.as_ref().is_some_and(Vec::is_empty) {
            faults.add("input.actions", "must not be empty; give null for all");
        }
        row.actions = actions.map(|mut actions| {
            actions.sort_unstable();
            actions.dedup();
            serde_json::json!(actions).to_string()
        });
    }
    row.paused = input.paused.unwrap_or(row.paused);
    faults.finish()
}
