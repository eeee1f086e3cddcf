//! Webhooks: addresses that are sent what the change log holds.

mod address;
mod courier;
mod log;
mod manage;
mod message;
mod queue;
mod reseal;
mod send;

use std::{sync::Arc, time::Duration};

use deckle_entities::webhook::{Entity, Model};
pub use deckle_entities::webhook_delivery::State;
use ipnet::IpNet;
use sea_orm::EntityTrait;

use crate::{
    Action, Context, Error, Path, Result, Time,
    change::{Filter, Scope},
    clock, secret,
    section::Section,
    text::quote,
    validate,
};
pub use courier::{Sent, drain, due, run_due};
pub use log::{Attempt, Delivery, deliveries, replay};
pub use manage::{WebhookInput, create, delete, list, rotate_secret, update};
pub use reseal::reseal;

pub(crate) const URL: &str = "webhook url";
pub(crate) const SECRET: &str = "webhook secret";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The addresses that may be sent to although they are not public.
    pub allowed_networks: Vec<IpNet>,
    pub timeout_seconds: u64,
    /// A delivery has failed after so many.
    pub attempts: usize,
    /// The finished deliveries that are kept for each webhook.
    pub log_entries: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { allowed_networks: Vec::new(), timeout_seconds: 15, attempts: 30, log_entries: 1000 }
    }
}

impl Options {
    fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout_seconds)
    }
}

#[derive(Clone)]
pub struct Webhook {
    pub id: i64,
    pub name: String,
    /// None if it was sealed under another signing key.
    pub url: Option<String>,
    pub section_path: Option<String>,
    pub actions: Option<Vec<Action>>,
    pub paused: bool,
    pub created_at: Time,
}

fn shown(ctx: &Context, row: Model) -> Result<Webhook> {
    let section: Option<Arc<Section>> = row.section_id.and_then(|id| ctx.section(id).ok());
    Ok(Webhook {
        id: row.id,
        url: url(ctx.options(), &row).ok(),
        actions: filter(&row)?.actions,
        section_path: section.map(|section| section.path().to_string()).or(row.section_path),
        name: row.name,
        paused: row.paused,
        created_at: clock::from_stored(row.created_at),
    })
}

fn url(options: &crate::Options, row: &Model) -> Result<String> {
    String::from_utf8(secret::unseal(options, URL, &row.url)?).map_err(Error::internal)
}

fn filter(row: &Model) -> Result<Filter> {
    let scope =
        row.section_id.zip(row.section_path.as_deref()).map(|(id, path)| Scope { id, path: Path::stored(path) });
    let actions = row.actions.as_deref().map(serde_json::from_str).transpose().map_err(Error::internal)?;
    Ok(Filter { scope, actions })
}

async fn resolve(ctx: &Context, id: &str) -> Result<Model> {
    ctx.caller().require_admin()?;
    let missing = || Error::not_found(format!("There is no webhook with the id {}.", quote(id)));
    Entity::find_by_id(validate::id(id).ok_or_else(missing)?).one(&ctx.db).await?.ok_or_else(missing)
}
