//! Copies of pages, which refer to their own assets and, where several are made together, to each other.

use std::collections::HashMap;

use deckle_entities::{page, revision::Model as Revision};
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel};

use super::{Loaded, Page, Place, Stage, cohort, data, draft::Draft, find, revision, save, settings};
use crate::{
    Access, Context, Permission, Result, asset,
    content_type::Value,
    section::Section,
    store,
    validate::{self, Faults},
};

/// The `trash_id` that hides a row which only holds an id for its page. None outlasts its request.
const RESERVED: i64 = -1;

/// By the id of each page and asset that is being copied, its copy's.
#[derive(Default)]
pub struct Copies {
    pub(super) pages: HashMap<i64, i64>,
    pub(super) assets: HashMap<i64, i64>,
}

impl Copies {
    /// The page's copy, or else the page.
    pub fn page(&self, id: i64) -> i64 {
        self.pages.get(&id).copied().unwrap_or(id)
    }

    pub(super) fn repoint(&self, draft: &mut Draft) {
        draft.template_id = draft.template_id.map(|id| self.page(id));
        for value in draft.data.iter_mut().flat_map(|record| record.leaves_mut()) {
            match value {
                Value::Page(id) => *id = self.page(*id),
                Value::Asset(id) => *id = self.assets.get(id).copied().unwrap_or(*id),
                _ => {}
            }
        }
    }
}

/// Makes a draft at `to` from the newest revision of the page that the caller may read.
pub async fn copy(ctx: &Context, page: &str, to: &str) -> Result<Page> {
    ctx.caller().require_login()?;
    let (original, from) = find::resolve(ctx, "page", page).await?;
    let place = Place::of(ctx, &validate::path("to", to)?);
    place.require(ctx, Permission::Write, "copy a page to").await?;
    place.require_vacant(ctx, None).await?;

    let copied = readable_revision(ctx, &original, &from).await?;
    let mut draft = draft_from(ctx, &copied).await?;
    let section = place.open(ctx, None).await?;
    let mut row = row_like(ctx, &original);
    // The copy of a page that its section closes does not become readable by landing in an open one.
    let inherited = if section.is_offline() { from.set_access } else { from.access() };
    row.access = row.access.max(if inherited > section.set_access { inherited } else { Access::Public });
    place.assign(&mut row, &section);
    let assets = reserve(ctx, &mut row, &copied).await?;
    Copies { assets, ..Copies::default() }.repoint(&mut draft);
    find::alone(fill(ctx, row, draft, &copied).await?, Stage::Draft)
}

pub(super) async fn readable_revision(ctx: &Context, page: &page::Model, section: &Section) -> Result<Revision> {
    let live = page.live_revision_id.filter(|_| !ctx.caller().holds(section));
    revision::by_id(ctx, live.unwrap_or(page.draft_revision_id)).await
}

pub(super) async fn draft_from(ctx: &Context, copied: &Revision) -> Result<Draft> {
    let mut draft = Draft::of(copied)?;
    data::without_unique_values(ctx, &mut draft);
    detach_texts(ctx, &mut draft).await.map(|()| draft)
}

/// A stored text belongs to one page, so another stores it again.
pub(super) async fn detach_texts(ctx: &Context, draft: &mut Draft) -> Result<()> {
    let texts = cohort::texts(ctx, draft.contents.iter().map(|entry| entry.text_id).collect()).await?;
    for entry in &mut draft.contents {
        let source = texts.get(&std::mem::take(&mut entry.text_id));
        draft.unstored.extend(source.map(|source| (entry.digest.clone(), source.to_string())));
    }
    Ok(())
}

pub(super) fn row_like(ctx: &Context, original: &page::Model) -> page::Model {
    page::Model {
        kind: original.kind,
        access: original.access,
        sharing: original.sharing,
        locale: original.locale.clone(),
        in_menu: original.in_menu,
        searchable: original.searchable,
        ..settings::blank(ctx)
    }
}

/// Gives a copy and its assets their ids before it has a revision, which may refer to them. Returns the assets'.
pub(super) async fn reserve(ctx: &Context, row: &mut page::Model, copied: &Revision) -> Result<HashMap<i64, i64>> {
    row.id = store::insert(&ctx.db, page::Model { trash_id: RESERVED, ..row.clone() }).await?;
    asset::reserve(ctx, (copied.page_id, copied.number), row.id).await
}

/// Writes the row over the one that reserved its id.
pub(super) async fn occupy(ctx: &Context, id: i64, row: &page::Model) -> Result<i64> {
    page::Entity::update(page::Model { id, ..row.clone() }.into_active_model().reset_all()).exec(&ctx.db).await?;
    Ok(id)
}

/// Creates the page that `row` has reserved, with the assets of the copied revision.
pub(super) async fn fill(ctx: &Context, row: page::Model, draft: Draft, copied: &Revision) -> Result<Loaded> {
    let copy = save::create(ctx, row, draft, false, Faults::default()).await?;
    asset::carry(ctx, (copied.page_id, copied.number), &copy.row, copy.row.draft_number).await?;
    Ok(copy)
}
