//! What admins do with tasks.

use deckle_entities::task::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{Kind, Task, list::shown, timetable::Timetable};
use crate::{Action, Context, Error, Result, change::Entry, section, store, text::quote, validate::Faults};

const LONGEST_NAME: usize = 64;
const MOST_ARGUMENT_BYTES: usize = 64 << 10;

pub struct TaskInput {
    pub kind: Kind,
    pub cron: String,
    pub time_zone: String,
    pub enabled: bool,
    pub section: Option<String>,
    pub older_than_days: Option<i32>,
    pub arguments: Option<serde_json::Value>,
}

/// A name also names a folder, on any file system.
fn is_name(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.len())
        && name.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
}

async fn named(ctx: &Context, name: &str) -> Result<Option<Model>> {
    Ok(Entity::find().filter(Column::Name.is_in(is_name(name).then_some(name))).one(&ctx.db).await?)
}

async fn resolve(ctx: &Context, name: &str) -> Result<Model> {
    ctx.caller().require_admin()?;
    named(ctx, name).await?.ok_or_else(|| Error::not_found(format!("There is no task {}.", quote(name))))
}

impl TaskInput {
    fn check(&self, faults: &mut Faults) {
        for (field, is_given, kind, kind_name) in [
            ("input.section", self.section.is_some(), Kind::PublishSite, "PUBLISH_SITE"),
            ("input.olderThanDays", self.older_than_days.is_some(), Kind::PurgeTrash, "PURGE_TRASH"),
            ("input.arguments", self.arguments.is_some(), Kind::Plugin, "PLUGIN"),
        ] {
            if is_given && self.kind != kind {
                faults.add(field, format!("is only for the kind {kind_name}"));
            }
        }
        if self.kind == Kind::PurgeTrash && self.older_than_days.is_none_or(i32::is_negative) {
            faults.add("input.olderThanDays", "must be given, as 0 or more");
        }
        if self.arguments.as_ref().is_some_and(|it| it.to_string().len() > MOST_ARGUMENT_BYTES) {
            faults.add("input.arguments", format!("must be at most {} KiB of JSON", MOST_ARGUMENT_BYTES >> 10));
        }
    }
}

/// Creates the task, or replaces all of its definition.
pub async fn save(ctx: &Context, name: &str, input: TaskInput) -> Result<Task> {
    ctx.caller().require_admin()?;
    let mut faults = Faults::default();
    if !is_name(name) {
        faults.add("name", format!("must be 1 to {LONGEST_NAME} of the characters a to z, 0 to 9, - and _"));
    }
    input.check(&mut faults);
    let next = Timetable::parse(&input.cron, &input.time_zone, &mut faults).map(|times| times.after(ctx.now));
    if next == Some(None) {
        faults.add("input.cron", "names a day that never comes");
    }
    let section = match &input.section {
        Some(text) => faults.reference("input.section", section::resolve(ctx, "input.section", text).await)?,
        None => None,
    };
    faults.finish()?;

    let TaskInput { kind, cron, time_zone, enabled, older_than_days, arguments, .. } = input;
    let mut row = Model {
        id: 0,
        name: name.into(),
        kind,
        cron,
        time_zone,
        enabled,
        section_id: section.map(|section| section.id()),
        older_than_days,
        arguments: arguments.map(|value| value.to_string()),
        next_run_at: next.flatten().filter(|_| enabled),
        leased_until: None,
    };
    if let Some(stored) = named(ctx, name).await? {
        (row.id, row.leased_until) = (stored.id, stored.leased_until);
        // A run that is due stays due.
        if (&stored.cron, &stored.time_zone, stored.enabled) == (&row.cron, &row.time_zone, enabled) {
            row.next_run_at = stored.next_run_at;
        }
        if !store::update(&ctx.db, &stored, &row).await? {
            return shown(ctx, row);
        }
    } else {
        row.id = store::insert(&ctx.db, row.clone()).await?;
    }
    ctx.record(Entry::about(Action::TaskSaved, name.into()));
    shown(ctx, row)
}

/// Makes the task due, also if it is not enabled.
pub async fn run_soon(ctx: &Context, name: &str) -> Result<Task> {
    let stored = resolve(ctx, name).await?;
    let row = Model { next_run_at: Some(ctx.now), ..stored.clone() };
    store::update(&ctx.db, &stored, &row).await?;
    ctx.record(Entry::about(Action::TaskSaved, name.into()));
    shown(ctx, row)
}

pub async fn delete(ctx: &Context, name: &str) -> Result<Task> {
    let row = resolve(ctx, name).await?;
    Entity::delete_by_id(row.id).exec(&ctx.db).await?;
    ctx.record(Entry::about(Action::TaskDeleted, name.into()));
    shown(ctx, row)
}
