use super::{Page, Place, amend, newest, resolve_for};
use crate::{Action, Context, Path, Permission, Result, Target, change::Entry, redirect, validate};

/// Gives the page another path, and leaves a redirect at the old one.
pub async fn move_to(ctx: &Context, page: &str, to: &str) -> Result<Page> {
    let (stored, _) = resolve_for(ctx, page, Permission::Publish, "move").await?;
    let place = Place::of(ctx, &validate::path("to", to)?);
    place.require(ctx, Permission::Publish, "move a page to").await?;
    place.require_vacant(ctx, Some(stored.id)).await?;

    let section = place.open(ctx, Some(stored.id)).await?;
    let mut row = stored.clone();
    place.assign(&mut row, &section);
    if amend(ctx, &stored, &row).await? {
        if row.path_key != stored.path_key {
            redirect::leave(ctx, Target::Page, &Path::stored(&stored.path), row.id).await?;
        }
        if row.live_revision_id.is_some() {
            redirect::delete(ctx, Target::Page, &place.path).await?;
        }
        ctx.record(Entry::page(Action::PageMoved, &row).from(stored.section_id, &stored.path));
    }
    newest(ctx, row).await
}
