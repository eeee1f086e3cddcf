//! The pages of a dump, with their assets and what is scheduled for them.

use std::collections::{HashMap, HashSet};

use deckle_entities::{asset, asset_version, page, schedule};
use sea_orm::EntityTrait;

use super::Graft;
use crate::{Action, Path, Result, change::Entry, dump::upgrade, store};

impl Graft<'_> {
    /// `groups` and `unmoved` are what `join_translations` and `add_trash` gave.
    pub(super) async fn add_pages(&mut self, groups: &HashMap<i64, i64>, unmoved: &HashSet<i64>) -> Result<()> {
        let ctx = self.ctx;
        for batch in upgrade::models(self.source, page::Entity) {
            let mut rows = Vec::new();
            for old in batch? {
                let path =
                    if unmoved.contains(&old.trash_id) { Path::stored(&old.path) } else { self.placed(&old.path)? };
                rows.push(page::Model {
                    id: self.pages.of(old.id)?,
                    section_id: self.sections.of(old.section_id)?,
                    path: path.to_string(),
                    path_key: path.key().into(),
                    trash_id: self.trash_id(old.trash_id)?,
                    translation_group: old.translation_group.and_then(|group| groups.get(&group)).copied(),
                    parent_id: self.pages.get(old.parent_id),
                    author_id: self.users.author(ctx, old.author_id).await?,
                    draft_revision_id: self.revisions.of(old.draft_revision_id)?,
                    live_revision_id: self.revisions.get(old.live_revision_id),
                    ..old
                });
            }
            // Each goes live in a step of its own, from which the log tells what readers notice.
            let drafts: Vec<_> = rows.iter().map(|row| page::Model { live_revision_id: None, ..row.clone() }).collect();
            self.insert(&drafts).await?;
            for (draft, row) in drafts.iter().zip(&rows) {
                ctx.record(Entry::page(Action::PageCreated, row));
                let is_live = row.live_revision_id.is_some() && ctx.update_page(draft, row).await?;
                if row.trash_id != 0 {
                    ctx.record(Entry::page(Action::PageTrashed, row));
                } else if let Some(draft_number) = row.live_number.filter(|_| is_live) {
                    ctx.record(Entry::page(Action::PagePublished, &page::Model { draft_number, ..row.clone() }));
                }
            }
            self.tally.add(rows.len());
        }
        Ok(())
    }

    pub(super) async fn add_assets(&self) -> Result<()> {
        for batch in upgrade::models(self.source, asset::Entity) {
            let mut rows = batch?;
            for row in &mut rows {
                (row.id, row.page_id) = (self.assets.of(row.id)?, self.pages.of(row.page_id)?);
            }
            self.insert(&rows).await?;
        }
        for batch in upgrade::models(self.source, asset_version::Entity) {
            let mut rows = batch?;
            for row in &mut rows {
                (row.asset_id, row.page_id) = (self.assets.of(row.asset_id)?, self.pages.of(row.page_id)?);
            }
            self.insert(&rows).await?;
        }
        Ok(())
    }

    pub(super) async fn add_schedules(&mut self) -> Result<()> {
        let ctx = self.ctx;
        for batch in upgrade::models(self.source, schedule::Entity) {
            for old in batch?.into_iter().filter(|old| old.state == schedule::State::Pending) {
                let Some(id) = self.pages.get(old.page_id) else { continue };
                let author_id = self.users.author(ctx, old.author_id).await?;
                store::insert(&ctx.db, schedule::Model { page_id: Some(id), author_id, ..old }).await?;
                if let Some(page) = page::Entity::find_by_id(id).one(&ctx.db).await? {
                    ctx.record(Entry::page(Action::ScheduleSet, &page));
                }
            }
        }
        Ok(())
    }
}
