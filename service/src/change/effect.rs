//! What a request has changed for readers, noted in the log at its commit.
//!
//! Only the request's start and end are compared. What was open merely in between, nobody could see.

use std::{collections::HashMap, sync::Arc};

use deckle_entities::{change, page};

use super::filter::is_of_subtree;
use crate::{
    Access, Action, Caller, LiveAction,
    cache::{Key, Touched},
    path::INDEX,
    section::{Section, Tree},
};

/// As `readers_before` and `readers_after`. Any other value is the section whose members may read.
const EVERYONE: i64 = 0;
const EDITORS: i64 = -1;

pub(crate) struct Effects {
    tree_before: Arc<Tree>,
    /// By id, a page's row before its first change and after its last.
    pages: HashMap<i64, (page::Model, page::Model)>,
    /// Pairs of revisions.
    pub kept_titles: std::collections::HashSet<(i64, i64)>,
}

/// Where something is live, and for whom.
struct Place {
    path: String,
    readers: i64,
}

fn readers(access: Access, section: &Section) -> i64 {
    match access.max(section.access()) {
        Access::Public => EVERYONE,
        Access::Members => section.members_of.unwrap_or(section.id()),
        Access::Editors => EDITORS,
    }
}

/// Whether the caller is one of a row's readers, other than by a key.
pub(super) fn is_among(caller: &Caller, readers: i64) -> bool {
    readers == EVERYONE || caller.memberships().contains(&readers)
}

impl Place {
    fn of_page(tree: &Tree, row: &page::Model) -> Option<Self> {
        let section = tree.get(row.section_id).filter(|section| !section.is_trashed())?;
        // Not the row's own path, which a move of its section in this request may have changed.
        let path = if row.name == INDEX { section.path().clone() } else { section.path().child(&row.name) };
        let is_live = row.trash_id == 0 && row.live_revision_id.is_some();
        is_live.then(|| Self { path: path.to_string(), readers: readers(row.access, section) })
    }

    fn of_section(tree: &Tree, id: i64) -> Option<Self> {
        let section = tree.get(id).filter(|section| !section.is_trashed())?;
        Some(Self { path: section.path().to_string(), readers: readers(Access::Public, section) })
    }
}

impl Effects {
    pub fn new(tree_before: Arc<Tree>) -> Self {
        Self { tree_before, pages: HashMap::new(), kept_titles: Default::default() }
    }

    pub fn note(&mut self, before: &page::Model, after: &page::Model) {
        let noted = self.pages.entry(after.id).and_modify(|(_, last)| last.clone_from(after));
        noted.or_insert_with(|| (before.clone(), after.clone()));
    }

    /// What cached answers must not outlive. `tree` is the one after the request.
    pub fn touched(&self, tree: &Tree, tree_changed: bool, changes: &[change::Model]) -> Touched {
        let (trees, mut touched) = ([&*self.tree_before, tree], Touched::default());
        for (before, after) in self.pages.values() {
            touched.add_row(trees, before, after);
            let revisions = before.live_revision_id.zip(after.live_revision_id);
            touched.add([Key::Titles], revisions.is_some_and(|it| it.0 != it.1 && !self.kept_titles.contains(&it)));
        }
        changes.iter().for_each(|change| touched.add_change(trees, change));
        if tree_changed {
            touched.add_sections(trees);
        }
        touched
    }

    /// Marks the last change that readers could notice, of each page and each section.
    pub fn mark(mut self, tree: &Tree, changes: &mut [change::Model]) {
        use Action::*;
        let mut sections = std::collections::HashSet::new();
        for row in changes.iter_mut().rev() {
            let (before, after, is_revised) = match (row.action, row.page_id, row.section_id) {
                (
                    PagePublished | PageUnpublished | PageUpdated | PageMoved | PageTrashed | PageRestored,
                    Some(id),
                    _,
                ) => {
                    let Some((old, new)) = self.pages.remove(&id) else { continue };
                    let is_revised = old.live_revision_id != new.live_revision_id;
                    (Place::of_page(&self.tree_before, &old), Place::of_page(tree, &new), is_revised)
                }
                (action, _, Some(id)) if is_of_subtree(action) && action != SectionPurged && sections.insert(id) => {
                    (Place::of_section(&self.tree_before, id), Place::of_section(tree, id), false)
                }
                _ => continue,
            };
            row.live_action = Some(match (&before, &after) {
                (None, None) => continue,
                (_, None) => LiveAction::Removed,
                (Some(before), Some(after)) if before.path != after.path => LiveAction::Moved,
                (Some(_), Some(_)) if !is_revised => LiveAction::Updated,
                _ => LiveAction::Published,
            });
            row.readers_after = after.map(|place| place.readers);
            (row.readers_before, row.live_path) = before.map(|place| (place.readers, place.path)).unzip();
        }
    }
}
