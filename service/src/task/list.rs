use std::sync::Arc;

use deckle_entities::{
    task::{Column, Entity, Model},
    task_run,
};
use sea_orm::{ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};

use super::{Kind, RunState};
use crate::{
    Context, Error, Listing, Result, Time, Window, clock,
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
}

#[derive(Clone)]
pub struct Run {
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
    rows.convert(|rows| rows.into_iter().map(|row| shown(ctx, row)).collect())
}

/// Latest first.
pub async fn runs(ctx: &Context, task: &Task, window: &Window) -> Result<Listing<Run>> {
    use task_run::{Column, Entity, Model};
    let query = Entity::find().filter(Column::TaskId.eq(task.id)).into_query();
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "runs", columns, descending: true };
    let run = |row: Model| Run {
        state: row.state,
        started_at: clock::from_stored(row.started_at),
        finished_at: row.finished_at.map(clock::from_stored),
        message: row.message,
    };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| Ok(rows.into_iter().map(run).collect()))
}
