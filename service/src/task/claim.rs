//! A server takes a due task under the write lock, and holds it by a lease while it works.

use std::time::Duration;

use deckle_entities::{
    task::{Column, Entity, Model},
    task_run,
};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};

use super::{Kind, RunState, list::shown, timetable::Timetable};
use crate::{Caller, Cms, Context, Error, Result, plugin::hooks, store, text::quote, validate::Faults};

const LEASE: Duration = Duration::from_secs(300);
pub const RENEW_EVERY: Duration = Duration::from_secs(30);
const KEPT_RUNS: u64 = 1000;

pub enum Job {
    /// With the section's path.
    PublishSite(Option<String>),
    Reindex,
    PurgeTrash(Duration),
    PurgeFiles,
    PurgeStore,
    Plugin(serde_json::Value),
}

/// A run that this server has taken on.
pub struct Claim {
    pub name: String,
    pub job: Result<Job>,
    cms: Cms,
    run: task_run::Model,
}

/// Those that are due and idle, and those whose server is gone.
fn waiting(now: i64) -> Select<Entity> {
    let due = Condition::all().add(Column::NextRunAt.lte(now)).add(Column::LeasedUntil.is_null());
    Entity::find().filter(Condition::any().add(due).add(Column::LeasedUntil.lte(now))).order_by_asc(Column::Id)
}

/// Takes the write lock only if something is due. However many of a task's times have passed, it runs once.
pub async fn claim(cms: &Cms) -> Result<Option<Claim>> {
    while waiting(cms.now()).one(cms.0.store.aside()).await?.is_some() {
        let ctx = cms.write_as(Caller::Operator).await?;
        let Some(task) = waiting(ctx.now).one(&ctx.db).await? else { break };
        if task.leased_until.is_none() {
            let claim = start(&ctx, task).await?;
            return ctx.commit().await.map(|()| Some(claim));
        }
        let cut_short = runs_of(task.id).filter(task_run::Column::State.eq(RunState::Running)).all(&ctx.db).await?;
        for run in cut_short {
            end(&ctx, &run, RunState::Failed, "Its server stopped before it had finished.").await?;
        }
        lease(&ctx, task.id, None).await?;
        ctx.commit().await?;
    }
    Ok(None)
}

fn runs_of(task_id: i64) -> Select<task_run::Entity> {
    task_run::Entity::find().filter(task_run::Column::TaskId.eq(task_id))
}

async fn start(ctx: &Context, task: Model) -> Result<Claim> {
    let times = Timetable::parse(&task.cron, &task.time_zone, &mut Faults::default()).filter(|_| task.enabled);
    let next_run_at = times.and_then(|times| times.after(ctx.now));
    store::update(&ctx.db, &task, &Model { next_run_at, leased_until: Some(ctx.after(LEASE)), ..task.clone() }).await?;
    let (task_id, started_at) = (task.id, ctx.now);
    let mut run =
        task_run::Model { id: 0, task_id, state: RunState::Running, started_at, finished_at: None, message: None };
    run.id = store::insert(&ctx.db, run.clone()).await?;
    if let Some(old) = runs_of(task_id).order_by_desc(task_run::Column::Id).offset(KEPT_RUNS).one(&ctx.db).await? {
        let older = task_run::Entity::delete_many().filter(task_run::Column::Id.lte(old.id));
        older.filter(task_run::Column::TaskId.eq(task_id)).exec(&ctx.db).await?;
    }
    Ok(Claim { name: task.name.clone(), job: job(ctx, task), cms: ctx.cms.clone(), run })
}

fn job(ctx: &Context, row: Model) -> Result<Job> {
    let (has_section, task) = (row.section_id.is_some(), shown(ctx, row)?);
    Ok(match task.kind {
        Kind::PublishSite if has_section && task.section.is_none() => {
            return Err(Error::not_found("The task's section has been trashed."));
        }
        Kind::PublishSite => Job::PublishSite(task.section.map(|section| section.path().to_string())),
        Kind::Reindex => Job::Reindex,
        Kind::PurgeTrash => {
            let days = task.older_than_days.ok_or_else(|| Error::internal("a task has lost its days"))?;
            Job::PurgeTrash(Duration::from_secs(u64::from(days.unsigned_abs()) * 86_400))
        }
        Kind::PurgeFiles => Job::PurgeFiles,
        Kind::PurgeStore => Job::PurgeStore,
        Kind::Plugin => Job::Plugin(task.arguments.unwrap_or_default()),
    })
}

async fn lease(ctx: &Context, task_id: i64, until: Option<i64>) -> Result<()> {
    let task = Entity::update_many().filter(Column::Id.eq(task_id));
    task.col_expr(Column::LeasedUntil, until.into()).exec(&ctx.db).await?;
    Ok(())
}

async fn end(ctx: &Context, run: &task_run::Model, state: RunState, message: &str) -> Result<()> {
    let message = Some(message.chars().filter(|c| *c != '\0').take(10_000).collect());
    store::update(&ctx.db, run, &task_run::Model { state, finished_at: Some(ctx.now), message, ..run.clone() }).await?;
    Ok(())
}

impl Claim {
    /// False once the task is deleted, or the run has been given up for lost.
    async fn is_held(&self, ctx: &Context) -> Result<bool> {
        Ok(task_run::Entity::find_by_id(self.run.id).one(&ctx.db).await?.as_ref() == Some(&self.run))
    }

    /// Tells whether the run is still this server's.
    pub async fn renew(&self) -> Result<bool> {
        let ctx = self.cms.write_as(Caller::Operator).await?;
        let is_held = self.is_held(&ctx).await?;
        if is_held {
            lease(&ctx, self.run.task_id, Some(ctx.after(LEASE))).await?;
        }
        ctx.commit().await.map(|()| is_held)
    }

    pub async fn finish(&self, outcome: &Result<String>) -> Result<()> {
        let ctx = self.cms.write_as(Caller::Operator).await?;
        let (request_id, task) = (&ctx.client().request_id, &self.name);
        let (state, message) = match outcome {
            Ok(message) => (RunState::Succeeded, message.clone()),
            Err(error) => {
                tracing::error!(request_id, task, cause = %error, "a task failed");
                (RunState::Failed, error.for_clients(request_id))
            }
        };
        if self.is_held(&ctx).await? {
            end(&ctx, &self.run, state, &message).await?;
            lease(&ctx, self.run.task_id, None).await?;
        }
        ctx.commit().await
    }

    /// Hands the run to the `task` handlers, which hold no lock.
    pub async fn ask_plugins(&self, arguments: serde_json::Value) -> Result<String> {
        let visit = self.cms.own_visit()?;
        let answer = visit.decide(None, || Ok(hooks::Task { name: self.name.clone(), arguments })).await?;
        visit.flush_store().await?;
        answer.ok_or_else(|| Error::not_found(format!("No plug-in answers to the task {}.", quote(&self.name))))
    }
}
