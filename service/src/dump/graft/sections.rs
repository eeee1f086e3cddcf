//! The sections of a dump, and its trash.

use std::collections::HashSet;

use deckle_entities::{section, trash_item};

use super::Graft;
use crate::{
    Access, Action, Path, Result, SectionKind, Target,
    change::Entry,
    dump::{Source, upgrade},
    section::{Section, Tree},
    store,
};

pub fn origin(source: &dyn Source) -> Result<Tree> {
    Ok(Tree::of(upgrade::all_models(source, section::Entity)?))
}

fn inherited_template(tree: &Tree, section: &Section) -> Option<i64> {
    section.lineage.iter().rev().find_map(|id| tree.get(*id)?.row.template_id)
}

impl Graft<'_> {
    pub(super) async fn add_sections(&mut self, top: &Section) -> Result<()> {
        let ctx = self.ctx;
        let row = self.settle_base_url(self.top_row(top))?;
        if store::update(&ctx.db, &top.row, &row).await? {
            ctx.record(Entry::section(Action::SectionUpdated, &*ctx.section(top.id())?));
        }
        let below: Vec<_> = self.origin.subtree(self.old_top.id()).into_iter().skip(1).cloned().collect();
        for old in below {
            self.placed(old.path().as_str())?;
            let row = self.settle_base_url(section::Model {
                id: self.sections.of(old.id())?,
                parent_id: self.sections.get(old.row.parent_id),
                template_id: self.pages.get(old.row.template_id),
                trash_id: self.trash_id(old.row.trash_id)?,
                ..old.row.clone()
            })?;
            let section = ctx.section(row.id)?;
            self.insert(&[row]).await?;
            ctx.record(Entry::section(Action::SectionCreated, &section));
            if section.is_trashed() {
                ctx.record(Entry::section(Action::SectionTrashed, &section));
            }
        }
        Ok(())
    }

    /// The dumped section's settings in the place of `top`, with what it inherited there and would not here.
    fn top_row(&self, top: &Section) -> section::Model {
        let (old, here, tree) = (&self.old_top, &top.row, self.ctx.tree());
        let mut row = section::Model {
            id: here.id,
            parent_id: here.parent_id,
            name: here.name.clone(),
            access: old.row.access.max(here.access),
            template_id: self.pages.get(old.row.template_id).or(here.template_id),
            offline_since: old.row.offline_since.or(here.offline_since),
            ..old.row.clone()
        };
        if here.base_url.is_some() || here.parent_id.is_none() {
            (row.kind, row.base_url) = (here.kind, here.base_url.clone().or(row.base_url));
        } else {
            row.kind = if row.base_url.is_some() { SectionKind::Standalone } else { SectionKind::Native };
        }
        // What was closed does not become readable by landing in an open section, or among other members.
        let owner = |tree: &Tree, section: &Section| Some(tree.get(section.members_of?)?.path().clone());
        let has_other_members = old.set_access == Access::Members && owner(&self.origin, old) != owner(&tree, top);
        if old.set_access > top.set_access || has_other_members {
            row.access = row.access.max(old.set_access);
        }
        if old.is_offline() && !top.is_offline() {
            row.offline_since.get_or_insert(self.ctx.now);
        }
        if row.locale.is_none() {
            row.locale = if old.locale() == top.locale() { here.locale.clone() } else { Some(old.locale().into()) };
        }
        let template = self.pages.get(inherited_template(&self.origin, old));
        row.template_id = row.template_id.or(template.filter(|id| Some(*id) != inherited_template(&tree, top)));
        row
    }

    /// Puts the section in the request's tree, without its base URL if another site has that.
    fn settle_base_url(&mut self, mut row: section::Model) -> Result<section::Model> {
        let section = self.ctx.put_section(row.clone())?;
        if !section.is_trashed() && section.reclaim_base_url(self.ctx).is_err() {
            let (path, url) = (section.path(), row.base_url.take().unwrap_or_default());
            self.warnings.push(format!("{path} is NATIVE here, since another section has the base URL {url}."));
            row.kind = SectionKind::Native;
            self.ctx.put_section(row.clone())?;
        }
        Ok(row)
    }

    pub(super) fn trash_id(&self, old: i64) -> Result<i64> {
        if old == 0 { Ok(0) } else { self.trash.of(old) }
    }

    /// Gives the items, by their ids in the dump, that were trashed at a path which the section no longer covers. The
    /// paths of their pages are as old, and a restore works them out anew.
    pub(super) async fn add_trash(&mut self) -> Result<HashSet<i64>> {
        let mut unmoved = HashSet::new();
        for batch in upgrade::models(self.source, trash_item::Entity) {
            let mut rows = batch?;
            for row in &mut rows {
                if self.moved(&Path::stored(&row.path)).is_none() {
                    unmoved.insert(row.id);
                }
                let targets = if row.target == Target::Page { &self.pages } else { &self.sections };
                (row.id, row.target_id) = (self.trash.of(row.id)?, targets.of(row.target_id)?);
                (row.section_id, row.path) = (self.sections.of(row.section_id)?, self.placed(&row.path)?.to_string());
                row.user_id = self.users.author(self.ctx, row.user_id).await?;
            }
            self.insert(&rows).await?;
        }
        Ok(unmoved)
    }
}
