use deckle_entities::{page, revision::Model as Revision};
use sea_orm::ColumnTrait;

use super::{Page, Stage, amend, find, newest, resolve_for, revision, save, settings};
use crate::{
    Action, Code, Context, Error, Path, Permission, Result, Target, change::Entry, link, redirect, text::sort_key,
    validate::Faults,
};

/// Makes the newest revision live.
pub async fn publish(ctx: &Context, page: &str) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Publish, "publish").await?;
    let newest = revision::by_id(ctx, stored.draft_revision_id).await?;
    find::alone(
        save::change(ctx, &stored, stored.clone(), newest, None, true, Faults::default()).await?,
        Stage::Published,
    )
}

/// For a revision that was chosen earlier: fails if publishing it now would be of no use or undo somebody's work.
pub fn require_publishable(row: &page::Model, number: i32) -> Result<()> {
    let path = &row.path;
    match row.live_number {
        _ if row.trash_id != 0 => Err(Error::conflict(format!("{path} is in the trash."))),
        Some(live) if live > number => {
            Err(Error::conflict(format!("{path} has revision {live} live, which is newer than {number}.")))
        }
        _ => Ok(()),
    }
}

/// Makes any revision of the page live, or none. The caller has checked the right to.
pub async fn set_live(ctx: &Context, stored: &page::Model, number: Option<i32>) -> Result<()> {
    let Some(number) = number else { return take_down(ctx, stored).await.map(drop) };
    let revision = revision::indexed(ctx, stored, number).await?;
    match save::change(ctx, stored, stored.clone(), revision, None, true, Faults::default()).await {
        // The request has no input that the faults could be in.
        Err(error) if error.code == Code::Invalid => {
            let faults = error.message.replace("input.", "");
            Err(Error::conflict(format!("Revision {number} of {} cannot go live: {faults}", stored.path)))
        }
        outcome => outcome.map(drop),
    }
}

/// Points `row` at the revision. The caller stores it.
pub(super) async fn go_live(ctx: &Context, row: &mut page::Model, revision: &Revision) -> Result<()> {
    if row.live_revision_id.replace(revision.id).is_none() && row.trash_id == 0 {
        redirect::delete(ctx, Target::Page, &Path::stored(&row.path)).await?;
    }
    row.live_number = Some(revision.number);
    row.live_sort_title = sort_key(&revision.title);
    row.live_updated_at = revision.created_at;
    row.first_published_at.get_or_insert(ctx.now);
    settings::settle_date(row);
    ctx.record(Entry::page(Action::PagePublished, row));
    Ok(())
}

pub async fn unpublish(ctx: &Context, page: &str) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Publish, "unpublish").await?;
    if stored.live_revision_id.is_some() {
        link::warn_of_links_to(ctx, page::Column::Id.eq(stored.id), &stored.path).await?;
    }
    newest(ctx, take_down(ctx, &stored).await?).await
}

async fn take_down(ctx: &Context, stored: &page::Model) -> Result<page::Model> {
    let row = page::Model { live_revision_id: None, live_number: None, ..stored.clone() };
    if amend(ctx, stored, &row).await? {
        ctx.record(Entry::page(Action::PageUnpublished, &row));
    }
    Ok(row)
}
