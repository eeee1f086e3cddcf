//! Every section, in memory. Access, URLs and locales are all inherited, so nearly each read needs it.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use deckle_entities::section;
use sea_orm::EntityTrait;

use super::Section;
use crate::{Access, Error, Path, Result, store::Transaction};

/// Trashed sections are in it too, since keys govern the trash, but they cannot be found by path.
#[derive(Clone, Default)]
pub struct Tree {
    /// The number of the last change that it reflects.
    pub version: i64,
    by_id: HashMap<i64, Arc<Section>>,
    by_path: HashMap<String, i64>,
    children: HashMap<i64, BTreeSet<i64>>,
    closed: BTreeSet<i64>,
    sites: BTreeSet<i64>,
}

impl Tree {
    pub async fn load(db: &Transaction, version: i64) -> Result<Self> {
        Ok(Self { version, ..Self::of(section::Entity::find().all(db).await?) })
    }

    pub fn of(rows: Vec<section::Model>) -> Self {
        let mut tree = Self::default();
        tree.attach(rows, None);
        tree
    }

    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }

    pub fn get(&self, id: i64) -> Option<&Arc<Section>> {
        self.by_id.get(&id)
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Section>> {
        self.by_id.values()
    }

    pub fn at(&self, path: &Path) -> Option<&Arc<Section>> {
        self.get(*self.by_path.get(path.key())?)
    }

    /// The section at `path`, or else the nearest one above it.
    pub fn nearest(&self, path: &Path) -> Result<Arc<Section>> {
        let mut upward = std::iter::successors(Some(path.clone()), Path::parent);
        upward.find_map(|path| self.at(&path).cloned()).ok_or_else(|| Error::internal("the root section is missing"))
    }

    pub fn children(&self, id: i64) -> impl Iterator<Item = &Arc<Section>> {
        self.children.get(&id).into_iter().flatten().filter_map(|child| self.get(*child))
    }

    /// The section and all below it, parents first.
    pub fn subtree(&self, id: i64) -> Vec<&Arc<Section>> {
        let mut found: Vec<_> = self.get(id).into_iter().collect();
        let mut next = 0;
        while let Some(id) = found.get(next).map(|section| section.id()) {
            found.extend(self.children(id));
            next += 1;
        }
        found
    }

    /// The sections that anonymous callers cannot read.
    pub fn closed(&self) -> &BTreeSet<i64> {
        &self.closed
    }

    /// The root and the standalone sections.
    pub fn sites(&self) -> impl Iterator<Item = &Arc<Section>> {
        self.sites.iter().filter_map(|id| self.get(*id))
    }

    /// Adds or replaces a section, and works out again what those below it inherit.
    pub fn put(&mut self, row: section::Model) {
        self.put_subtree(row, |_| ());
    }

    /// As `put`, with `change` applied to each section below.
    pub fn put_subtree(&mut self, row: section::Model, change: impl Fn(&mut section::Model)) {
        let parent_id = row.parent_id;
        let mut rows: Vec<_> = self.remove(row.id).into_iter().skip(1).collect();
        rows.iter_mut().for_each(change);
        rows.push(row);
        self.attach(rows, parent_id);
    }

    /// Takes out the section and all below it, and returns their rows, parents first.
    pub fn remove(&mut self, id: i64) -> Vec<section::Model> {
        let removed: Vec<_> = self.subtree(id).into_iter().cloned().collect();
        for section in &removed {
            let id = section.id();
            self.by_id.remove(&id);
            self.children.remove(&id);
            self.closed.remove(&id);
            self.sites.remove(&id);
            if !section.is_trashed() {
                self.by_path.remove(section.path().key());
            }
            if let Some(siblings) = section.row.parent_id.and_then(|parent| self.children.get_mut(&parent)) {
                siblings.remove(&id);
            }
        }
        removed.iter().map(|section| section.row.clone()).collect()
    }

    fn attach(&mut self, rows: Vec<section::Model>, top: Option<i64>) {
        let mut waiting: HashMap<_, Vec<_>> = HashMap::new();
        for row in rows {
            waiting.entry(row.parent_id).or_default().push(row);
        }
        let mut ready = waiting.remove(&top).unwrap_or_default();
        while let Some(row) = ready.pop() {
            ready.extend(waiting.remove(&Some(row.id)).unwrap_or_default());
            let parent = row.parent_id.and_then(|id| self.get(id)).cloned();
            self.index(Section::new(row, parent.as_deref()));
        }
    }

    fn index(&mut self, section: Section) {
        let id = section.id();
        if let Some(parent_id) = section.row.parent_id {
            self.children.entry(parent_id).or_default().insert(id);
        }
        if !section.is_trashed() {
            self.by_path.insert(section.path().key().into(), id);
            if section.access() != Access::Public {
                self.closed.insert(id);
            }
            if section.site_id == id {
                self.sites.insert(id);
            }
        }
        self.by_id.insert(id, Arc::new(section));
    }
}
