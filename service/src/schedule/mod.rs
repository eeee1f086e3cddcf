//! Publishing and unpublishing at a time.

mod list;
mod run;
mod set;

pub use deckle_entities::schedule::State;
use deckle_entities::{page, release, schedule::Model};
use sea_orm::EntityTrait;

use crate::{Action, Context, Error, Result, change::Entry, store};
pub use list::{Filter, Schedule, list};
pub use run::{Settled, run_due};
pub use set::{cancel, is_ahead, publish_at, unpublish_at};
pub(crate) use set::{is_later, pending_of_releases, set_for_release, withdraw_for_release};

/// What a schedule is of.
enum Subject {
    Page(Box<page::Model>),
    Release(release::Model),
}

impl Subject {
    async fn of(ctx: &Context, schedule: &Model) -> Result<Self> {
        let subject = match (schedule.page_id, schedule.release_id) {
            (Some(id), _) => page::Entity::find_by_id(id).one(&ctx.db).await?.map(Box::new).map(Self::Page),
            (None, Some(id)) => release::Entity::find_by_id(id).one(&ctx.db).await?.map(Self::Release),
            (None, None) => None,
        };
        subject.ok_or_else(|| Error::internal(format!("schedule {} has lost its subject", schedule.id)))
    }

    fn record(&self, ctx: &Context, action: Action) -> Result<()> {
        ctx.record(match self {
            Self::Page(page) => Entry::page(action, page),
            Self::Release(release) => crate::release::entry(ctx, action, release)?,
        });
        Ok(())
    }
}

/// Takes a schedule off the pending ones.
async fn settle(ctx: &Context, stored: &Model, state: State, reason: Option<String>) -> Result<Model> {
    let row = Model { state, reason, settled_at: Some(ctx.now), ..stored.clone() };
    store::update(&ctx.db, stored, &row).await?;
    Ok(row)
}
