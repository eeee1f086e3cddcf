//! Carries out what is due. A deed and its tick are one transaction under the write lock, so it happens once.

use deckle_entities::schedule::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};

use super::{State, Subject, settle};
use crate::{Action, Caller, Cms, Code, Context, Error, Result, clock::SECOND, page, release, store};

/// In one transaction, so that many pages due at midnight do not each wait for the disk.
const BATCH: u64 = 500;
/// For a failure that may pass, such as a handler's. The waits are 4, 16, 64 and 256 seconds.
const MOST_ATTEMPTS: i32 = 5;

#[derive(Clone, Copy, Default)]
pub struct Settled {
    pub done: usize,
    pub failed: usize,
}

fn due(now: i64) -> Select<Entity> {
    let pending = Entity::find().filter(Column::State.eq(State::Pending)).filter(Column::TryAt.lte(now));
    pending.order_by_asc(Column::DueAt).order_by_asc(Column::Id)
}

/// Takes the write lock only if something is due.
pub async fn run_due(cms: &Cms) -> Result<Settled> {
    let mut settled = Settled::default();
    while due(cms.now()).one(cms.0.store.aside()).await?.is_some() {
        let ctx = cms.write_as(Caller::Operator).await?;
        let batch = due(ctx.now).limit(BATCH).all(&ctx.db).await?;
        if carry_out(ctx, &batch).await.is_ok() {
            settled.done += batch.len();
            continue;
        }
        // One of them has failed, and must not hold up the rest.
        for schedule in batch {
            let ctx = cms.write_as(Caller::Operator).await?;
            if is_unchanged(&ctx, &schedule).await? {
                match carry_out(ctx, std::slice::from_ref(&schedule)).await {
                    Ok(()) => settled.done += 1,
                    Err(error) => {
                        fail(cms, &schedule, error).await?;
                        settled.failed += 1;
                    }
                }
            }
        }
    }
    Ok(settled)
}

async fn is_unchanged(ctx: &Context, schedule: &Model) -> Result<bool> {
    Ok(Entity::find_by_id(schedule.id).one(&ctx.db).await?.as_ref() == Some(schedule))
}

async fn carry_out(ctx: Context, schedules: &[Model]) -> Result<()> {
    for schedule in schedules {
        settle(&ctx, schedule, State::Done, None).await?;
        match Subject::of(&ctx, schedule).await? {
            Subject::Release(row) => drop(Box::pin(release::go_live(&ctx, &row, false)).await?),
            Subject::Page(row) => {
                // Taking down holds in the trash too, so that restoring the page does not bring it back live.
                if let Some(number) = schedule.revision {
                    page::require_publishable(&row, number)?;
                }
                Box::pin(page::set_live(&ctx, &row, schedule.revision)).await?;
            }
        }
    }
    ctx.commit().await
}

async fn fail(cms: &Cms, schedule: &Model, error: Error) -> Result<()> {
    let ctx = cms.write_as(Caller::Operator).await?;
    if !is_unchanged(&ctx, schedule).await? {
        return Ok(());
    }
    let (request_id, attempts) = (&ctx.client().request_id, schedule.attempts + 1);
    tracing::error!(request_id, schedule = schedule.id, attempts, cause = %error, "a schedule failed");
    if error.code == Code::Internal && attempts < MOST_ATTEMPTS {
        let try_at = ctx.now + (SECOND << (2 * attempts));
        store::update(&ctx.db, schedule, &Model { attempts, try_at, ..schedule.clone() }).await?;
    } else {
        settle(&ctx, schedule, State::Failed, Some(error.for_clients(request_id))).await?;
        Subject::of(&ctx, schedule).await?.record(&ctx, Action::ScheduleFailed)?;
    }
    ctx.commit().await
}
