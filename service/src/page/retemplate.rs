//! Makes pages follow their section's template.

use std::collections::BTreeSet;

use deckle_entities::{
    page::{self, Column},
    revision::Column::TemplateId,
};
use sea_orm::{ColumnTrait, sea_query::ExprTrait};

use super::{Stage, column, draft::Draft, load, revision, save};
use crate::{Context, PageKind, Permission, Result, asset, store::among, validate::Faults};

/// Takes its own template from each page in the sections. What is live changes at once, and a draft stays a draft.
pub async fn drop_templates(ctx: &Context, sections: Vec<i64>) -> Result<()> {
    let within = column(Column::Kind).eq(PageKind::Page).and(among(("pages", Column::SectionId), sections));
    let mut done = BTreeSet::new();
    // In this order, so that a page whose live revision has a template is met as such.
    for stage in [Stage::Published, Stage::Draft] {
        let mut pages = load(ctx, stage, within.clone().and(ColumnTrait::is_not_null(&TemplateId))).await?;
        pages.sort_by_key(|page| page.row.id);
        for page in pages.into_iter().filter(|page| done.insert(page.row.id)) {
            let (path, newest) = (page.row.path.clone(), page.row.draft_number);
            ctx.approve(Permission::Publish, &page.section, &path, &format!("change the template of {path}")).await?;
            let mut row = page.row;
            if stage == Stage::Published {
                row = revise(ctx, row, page.revision.number, true).await?;
            }
            if stage == Stage::Draft || page.revision.number != newest {
                revise(ctx, row, newest, false).await?;
            }
        }
    }
    Ok(())
}

/// Saves that revision again, without a template.
async fn revise(ctx: &Context, stored: page::Model, number: i32, publish: bool) -> Result<page::Model> {
    let mut draft = Draft { template_id: None, ..Draft::of(&revision::by_number(ctx, &stored, number).await?)? };
    draft.assets_changed = asset::carry(ctx, (stored.id, number), &stored, stored.draft_number + 1).await?;
    let newest = revision::by_id(ctx, stored.draft_revision_id).await?;
    let draft = (draft != Draft::of(&newest)?).then_some(draft);
    let saved = save::change(ctx, &stored, stored.clone(), newest, draft, publish, Faults::default()).await;
    saved.map(|page| page.row).map_err(|error| error.about(&stored.path))
}
