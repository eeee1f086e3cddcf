//! A revision that differs from the one before only in its assets.

use deckle_entities::page;

use super::{Page, Stage, draft::Draft, find, resolve_for, revision, save};
use crate::{Action, Context, Permission, Result, validate::Faults};

pub struct Revising {
    pub row: page::Model,
    /// The revision that the change goes into.
    pub number: i32,
    publish: bool,
}

impl Revising {
    pub async fn begin(ctx: &Context, page: &str, publish: bool) -> Result<Self> {
        let (row, section) = resolve_for(ctx, page, Permission::Write, "change the assets of").await?;
        if publish {
            ctx.approve(Permission::Publish, &section, &row.path, &format!("publish {}", row.path)).await?;
        }
        // A draft that this request has made is nobody else's yet, so twenty files need not make twenty revisions.
        let mut is_open = false;
        ctx.each_change(|change| match change.action {
            _ if change.page_id != Some(row.id) => {}
            Action::PageCreated | Action::PageRevised => is_open = true,
            Action::PagePublished => is_open = false,
            _ => {}
        });
        Ok(Self { number: row.draft_number + i32::from(!is_open), row, publish })
    }

    /// Gives the page at its newest revision.
    pub async fn finish(self, ctx: &Context, changed: bool) -> Result<Page> {
        let Self { row, number, publish } = self;
        let newest = revision::by_id(ctx, row.draft_revision_id).await?;
        let draft = Draft { assets_changed: true, ..Draft::of(&newest)? };
        let draft = (changed && number > row.draft_number).then_some(draft);
        find::alone(
            save::change(ctx, &row, row.clone(), newest, draft, publish, Faults::default()).await?,
            Stage::Draft,
        )
    }
}
