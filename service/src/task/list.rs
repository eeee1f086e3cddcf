use std::{future::ready, sync::Arc};

use deckle_entities::{
    task::{Column, Entity, Model},
    task_run,
};
use sea_orm::{EntityTrait, FromQueryResult, QueryTrait, sea_query::Expr};

use super::{Kind, RunState};
use crate::{
    Context, Error, Listing, Result, Time, Window,
    batch::{Lists, Nested},
    clock,
    listing::{By, Sort},
    section::Section,
};

#[derive(Clone)]
pub struct Task {
    id: i64,
    pub name: String,
    pub kind: Kind,
    pub cron: String,
    pub time_zone: String,
    pub enabled: bool,
    pub section: Option<Arc<Section>>,
    pub older_than_days: Option<i32>,
    pub arguments: Option<serde_json::Value>,
    pub next_run_at: Option<Time>,
    runs: Arc<Lists<Run>>,
}

#[derive(Clone)]
pub struct Run {
    id: i64,
    pub state: RunState,
    pub started_at: Time,
    pub finished_at: Option<Time>,
    pub message: Option<String>,
}

pub(super) fn shown(ctx: &Context, row: Model) -> Result<Task> {
    Ok(Task {
        id: row.id,
        name: row.name,
        kind: row.kind,
        cron: row.cron,
        time_zone: row.time_zone,
        enabled: row.enabled,
        section: row.section_id.and_then(|id| ctx.section(id).ok()).filter(|section| !section.is_trashed()),
        older_than_days: row.older_than_days,
        arguments: row.arguments.as_deref().map(serde_json::from_str).transpose().map_err(Error::internal)?,
        next_run_at: row.next_run_at.map(clock::from_stored),
        runs: Arc::new(Lists::of(vec![row.id])),
    })
}

/// By name.
pub async fn list(ctx: &Context, window: &Window) -> Result<Listing<Task>> {
    ctx.caller().require_admin()?;
    // Runs are not in the change log.
    ctx.visit().forbid_caching();
    let columns = vec![By::Text(Expr::col(Column::Name), |row: &Model| &row.name)];
    let sort = Sort { name: "tasks", columns, descending: false };
    let rows = sort.fetch(ctx, Entity::find().into_query(), window, |row| Model::from_query_result(row, "")).await?;
    let runs = Arc::new(Lists::of(rows.items.iter().map(|row| row.id).collect()));
    let task = |row: Model| shown(ctx, row).map(|task| Task { runs: runs.clone(), ..task });
    rows.convert(|rows| rows.into_iter().map(task).collect())
}

const RUNS: Nested<Run> =
    Nested { name: "runs", table: "task_runs", parent: "task_id", key: "id", key_of: |run| run.id, descending: true };

/// Latest first.
pub async fn runs(ctx: &Context, task: &Task, window: &Window) -> Result<Listing<Run>> {
    let convert = |rows: Vec<task_run::Model>| ready(Ok(rows.into_iter().map(shown_run).collect()));
    RUNS.list(ctx, &task.runs, task.id, window, convert).await
}

fn shown_run(row: task_run::Model) -> Run {
    Run {
        id: row.id,
        state: row.state,
        started_at: clock::from_stored(row.started_at),
        finished_at: row.finished_at.map(clock::from_stored),
        message: row.message,
    }
}
