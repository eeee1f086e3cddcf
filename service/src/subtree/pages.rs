use std::collections::{HashMap, HashSet};

use deckle_entities::page::Column;

use crate::{
    Context, Path, Result, Time,
    asset::{self, Asset},
    clock,
    page::{self, Cohort, Page, Stage, View},
    store::among,
    text::digest,
};

/// A page at its live revision, or at its newest if it has no live one.
pub struct HeldPage {
    pub page: Page,
    pub has_newer_draft: bool,
    /// Changes with every edit of the page, and not when what it refers to moves or its type changes.
    pub stamp: String,
    /// Where it is not the section's.
    pub locale: Option<String>,
    pub given_date: Option<Time>,
    pub first_published: Option<Time>,
    pub template: Option<Page>,
    pub parent: Option<Page>,
    pub translation_of: Option<Page>,
    pub assets: Vec<Asset>,
    /// Whether it has rich text in its data, and an admin vouches for all of that.
    pub is_data_trusted: bool,
}

pub(super) async fn read(ctx: &Context, top: &Path) -> Result<Vec<HeldPage>> {
    let view = View::at(Stage::Draft);
    let mut found = page::load(ctx, Stage::Draft, page::under("pages", top)).await?;
    let rows = found.iter().map(|it| &it.row);
    let ahead = rows.filter(|row| row.live_number.is_some_and(|live| live != row.draft_number));
    let ahead: HashSet<_> = ahead.map(|row| row.id).collect();
    found.retain(|it| !ahead.contains(&it.row.id));
    found.extend(page::load(ctx, Stage::Published, among(("pages", Column::Id), ahead.iter().copied())).await?);

    let templates: Vec<_> = found.iter().map(|it| it.revision.template_id).collect();
    let linked = found.iter().flat_map(|it| [it.revision.template_id, it.row.parent_id]).flatten().collect();
    let linked = page::related(ctx, &view, linked).await?;
    let sources = sources(ctx, found.iter().filter_map(|it| it.row.translation_group).collect()).await?;
    let pages = Cohort::of(found, &view);
    let mut assets = asset::of_pages(ctx, &pages).await?;

    let held = |(page, template): (Page, Option<i64>)| {
        let row = page.row();
        let locale = row.locale.clone().filter(|locale| locale != page.section().locale());
        let source = row.translation_group.and_then(|group| sources.get(&group)).filter(|it| it.id() != row.id);
        let settings = serde_json::json!([
            [row.id, row.draft_revision_id, row.position],
            [row.live_revision_id, row.parent_id, row.given_date, source.map(Page::id)],
            [row.in_menu, row.searchable],
            row.kind,
            row.access,
            row.sharing,
            locale,
        ]);
        let rich_texts = page.rich_texts()?;
        Ok(HeldPage {
            has_newer_draft: ahead.contains(&row.id),
            stamp: digest(&settings.to_string()),
            locale,
            given_date: row.given_date.map(clock::from_stored),
            first_published: row.first_published_at.map(clock::from_stored),
            template: template.and_then(|id| linked.get(&id)).cloned(),
            parent: row.parent_id.and_then(|id| linked.get(&id)).cloned(),
            translation_of: source.cloned(),
            assets: assets.remove(&row.id).unwrap_or_default(),
            is_data_trusted: !rich_texts.is_empty() && rich_texts.iter().all(page::Content::is_trusted),
            page,
        })
    };
    pages.into_iter().zip(templates).map(held).collect()
}

/// By group of translations, its source, or its oldest page where that is gone or hidden.
pub(crate) async fn sources(ctx: &Context, groups: Vec<i64>) -> Result<HashMap<i64, Page>> {
    let mut members = page::load(ctx, Stage::Draft, among(Column::TranslationGroup, groups)).await?;
    members.sort_by_key(|it| (it.row.translation_group != Some(it.row.id), it.row.id));
    let members = Cohort::of(members, &View::at(Stage::Draft)).into_iter().rev();
    Ok(members.filter_map(|page| Some((page.row().translation_group?, page))).collect())
}
