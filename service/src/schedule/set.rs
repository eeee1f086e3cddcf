//! Making and cancelling schedules. Rights are checked now, not when the time comes.

use deckle_entities::{
    release,
    schedule::{Column, Entity, Model},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::{Schedule, State, Subject, list, settle};
use crate::{
    Action, Context, Error, Permission, Result, Time,
    page::{self, Page},
    store::{self, among},
    text::quote,
    validate,
};

/// The time as it is stored, unless it has come.
pub(crate) fn is_later(ctx: &Context, at: Option<Time>) -> Option<i64> {
    at.map(|time| time.timestamp_micros()).filter(|time| *time > ctx.now)
}

/// Whether publishing at that time would make a schedule.
pub fn is_ahead(ctx: &Context, at: Time) -> bool {
    is_later(ctx, Some(at)).is_some()
}

/// Makes the revision that is newest now live, at once or at that time.
pub async fn publish_at(ctx: &Context, page: &str, at: Option<Time>) -> Result<Page> {
    let Some(due_at) = is_later(ctx, at) else { return page::publish(ctx, page).await };
    let (row, _) = page::resolve_for(ctx, page, Permission::Publish, "publish").await?;
    set(ctx, Subject::Page(Box::new(row.clone())), Some(row.draft_number), due_at).await?;
    page::newest(ctx, row).await
}

pub async fn unpublish_at(ctx: &Context, page: &str, at: Option<Time>) -> Result<Page> {
    let Some(due_at) = is_later(ctx, at) else { return page::unpublish(ctx, page).await };
    let (row, _) = page::resolve_for(ctx, page, Permission::Publish, "unpublish").await?;
    set(ctx, Subject::Page(Box::new(row.clone())), None, due_at).await?;
    page::newest(ctx, row).await
}

pub(crate) async fn set_for_release(ctx: &Context, release: &release::Model, due_at: i64) -> Result<()> {
    set(ctx, Subject::Release(release.clone()), None, due_at).await
}

async fn pending(ctx: &Context, condition: Expr) -> Result<Vec<Model>> {
    Ok(Entity::find().filter(Column::State.eq(State::Pending)).filter(condition).all(&ctx.db).await?)
}

pub(crate) async fn pending_of_releases(ctx: &Context, ids: Vec<i64>) -> Result<Vec<Model>> {
    pending(ctx, among(Column::ReleaseId, ids)).await
}

/// A release that has gone live ahead of its time must not go live again after a rollback.
pub(crate) async fn withdraw_for_release(ctx: &Context, release: &release::Model) -> Result<()> {
    for schedule in pending_of_releases(ctx, vec![release.id]).await? {
        settle(ctx, &schedule, State::Cancelled, Some("The release was published earlier.".into())).await?;
    }
    Ok(())
}

/// A pending schedule for the same deed gets the new time.
async fn set(ctx: &Context, subject: Subject, revision: Option<i32>, due_at: i64) -> Result<()> {
    let (page_id, release_id, of_subject) = match &subject {
        Subject::Page(page) => (Some(page.id), None, Column::PageId.eq(page.id)),
        Subject::Release(release) => (None, Some(release.id), Column::ReleaseId.eq(release.id)),
    };
    let row = Model {
        id: 0,
        page_id,
        revision,
        release_id,
        due_at,
        try_at: due_at,
        attempts: 0,
        state: State::Pending,
        settled_at: None,
        reason: None,
        author_id: ctx.caller().user_id(),
    };
    match pending(ctx, of_subject).await?.into_iter().find(|same| same.revision == revision) {
        Some(same) if same.due_at == due_at => return Ok(()),
        Some(same) => drop(store::update(&ctx.db, &same, &Model { id: same.id, ..row }).await?),
        None => drop(store::insert(&ctx.db, row).await?),
    }
    subject.record(ctx, Action::ScheduleSet)
}

pub async fn cancel(ctx: &Context, id: &str) -> Result<Schedule> {
    ctx.caller().require_login()?;
    let found = Entity::find().filter(Column::Id.is_in(validate::id(id))).filter(list::within_keys(ctx));
    let missing = || Error::not_found(format!("There is no schedule with the id {}.", quote(id)));
    let mut row = found.one(&ctx.db).await?.ok_or_else(missing)?;
    let subject = Subject::of(ctx, &row).await?;
    let (section, path) = match &subject {
        Subject::Page(page) => (ctx.section(page.section_id)?, Some(page.path.as_str())),
        Subject::Release(release) => (ctx.section(release.section_id)?, None),
    };
    ctx.approve(Permission::Publish, &section, path.unwrap_or(section.path().as_str()), "cancel a schedule").await?;
    match row.state {
        State::Pending => {
            row = settle(ctx, &row, State::Cancelled, None).await?;
            subject.record(ctx, Action::ScheduleCancelled)?;
        }
        State::Done => return Err(Error::conflict("The schedule has been carried out already.")),
        State::Cancelled | State::Failed => {}
    }
    list::shown(ctx, &[row]).await?.pop().ok_or_else(missing)
}
