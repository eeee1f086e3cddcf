use deckle_entities::page;

use super::{Page, Place, Stage, cohort, data, draft::Draft, find, revision, save, settings};
use crate::{
    Access, Context, Permission, Result, asset,
    validate::{self, Faults},
};

/// Makes a draft at `to` from the newest revision of the page that the caller may read.
pub async fn copy(ctx: &Context, page: &str, to: &str) -> Result<Page> {
    ctx.caller().require_login()?;
    let (original, from) = find::resolve(ctx, "page", page).await?;
    let place = Place::of(ctx, &validate::path("to", to)?);
    place.require(ctx, Permission::Write, "copy a page to").await?;
    place.require_vacant(ctx, None).await?;

    let live = original.live_revision_id.filter(|_| !ctx.caller().holds(&from));
    let copied = revision::by_id(ctx, live.unwrap_or(original.draft_revision_id)).await?;
    let mut draft = Draft::of(&copied)?;
    data::without_unique_values(ctx, &mut draft);
    let texts = cohort::texts(ctx, draft.contents.iter().map(|entry| entry.text_id).collect()).await?;
    for entry in &mut draft.contents {
        let source = texts.get(&std::mem::take(&mut entry.text_id));
        draft.unstored.extend(source.map(|source| (entry.digest.clone(), source.to_string())));
    }

    let section = place.open(ctx, None).await?;
    // The copy of a page that its section closes does not become readable by landing in an open one.
    let inherited = if from.access() > section.access() { from.access() } else { Access::Public };
    let mut row = page::Model {
        kind: original.kind,
        access: original.access.max(inherited),
        sharing: original.sharing,
        locale: original.locale,
        in_menu: original.in_menu,
        searchable: original.searchable,
        ..settings::blank(ctx)
    };
    place.assign(&mut row, &section);
    let copy = save::create(ctx, row, draft, false, Faults::default()).await?;
    asset::carry(ctx, (original.id, copied.number), &copy.row, copy.row.draft_number).await?;
    find::alone(copy, Stage::Draft)
}
