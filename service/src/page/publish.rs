use deckle_entities::page;
use sea_orm::ColumnTrait;

use super::{Page, Stage, amend, find, newest, resolve_for, revision, save, settings};
use crate::{Action, Context, Path, Permission, Result, Target, change::Entry, link, redirect, validate::Faults};

/// Makes the newest revision live.
pub async fn publish(ctx: &Context, page: &str) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Publish, "publish").await?;
    let newest = revision::by_id(ctx, stored.draft_revision_id).await?;
    find::alone(
        save::change(ctx, &stored, stored.clone(), newest, None, true, Faults::default()).await?,
        Stage::Published,
    )
}

/// Points `row` at its newest revision. The caller stores it.
pub(super) async fn go_live(ctx: &Context, row: &mut page::Model) -> Result<()> {
    if row.live_revision_id.replace(row.draft_revision_id).is_none() {
        redirect::delete(ctx, Target::Page, &Path::stored(&row.path)).await?;
    }
    row.live_number = Some(row.draft_number);
    row.live_sort_title.clone_from(&row.draft_sort_title);
    row.live_updated_at = row.draft_updated_at;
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
    let row = page::Model { live_revision_id: None, live_number: None, ..stored.clone() };
    if amend(ctx, &stored, &row).await? {
        ctx.record(Entry::page(Action::PageUnpublished, &row));
    }
    newest(ctx, row).await
}
