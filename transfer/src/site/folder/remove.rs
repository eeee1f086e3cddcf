//! Removes the files of earlier exports that are no longer wanted.

use std::{collections::HashSet, fs};

use deckle_service::{Path, Result};

use super::{
    Disk,
    files::{self, Found},
    is_within,
};
use crate::site::{
    manifest::{Entry, Kind, failed},
    names,
};

impl Disk {
    /// Clears away what earlier exports have at the name, above it or below it. False if that is still wanted.
    pub(super) fn make_room(&mut self, key: &str, new: &Entry) -> Result<bool> {
        let entries = &self.manifest.entries;
        // "0" is the character after the slash.
        let below = entries.range(format!("{key}/")..format!("{key}0"));
        let rivals: Vec<_> =
            names::folders(key).chain([key]).filter_map(|key| entries.get_key_value(key)).chain(below).collect();
        let is_wanted = |(key, old): &(&String, &Entry)| {
            self.taken.contains(*key) || (new.kind == Kind::Sitemap && old.kind != Kind::Sitemap)
        };
        if rivals.iter().any(is_wanted) {
            return Ok(false);
        }
        let others = rivals.into_iter().filter(|(_, old)| old.name != new.name).map(|(key, _)| key.clone()).collect();
        self.remove(others).map(|()| true)
    }

    /// The pages and redirects of the section that this export has not come to, then the assets that nothing needs.
    pub fn remove_stale(&mut self, top: &Path) -> Result<()> {
        self.remove(self.untaken(|_, kind| match kind {
            Kind::Page { path, .. } | Kind::Redirect { path } => is_within(path, top),
            Kind::Asset | Kind::Sitemap => false,
        }))?;
        let mut needed = HashSet::new();
        for entry in self.manifest.entries.values() {
            if let Kind::Page { path, assets, .. } = &entry.kind
                && (!is_within(path, top) || self.kept.contains(path))
            {
                needed.extend(assets.iter().map(|name| names::key(name)));
            }
        }
        self.remove(self.untaken(|key, kind| *kind == Kind::Asset && !needed.contains(key)))
    }

    pub fn remove_old_sitemaps(&mut self) -> Result<()> {
        self.remove(self.untaken(|_, kind| *kind == Kind::Sitemap))
    }

    fn untaken(&self, is_chosen: impl Fn(&str, &Kind) -> bool) -> Vec<String> {
        let untaken = self.manifest.entries.iter().filter(|(key, _)| !self.taken.contains(*key));
        untaken.filter(|(key, entry)| is_chosen(key, &entry.kind)).map(|(key, _)| key.clone()).collect()
    }

    fn remove(&mut self, keys: Vec<String>) -> Result<()> {
        for key in keys {
            let Some(entry) = self.manifest.entries.remove(&key) else { continue };
            let path = self.root.join(&entry.name);
            match files::find(&self.root, &entry.name).map_err(failed(&path))? {
                Found::File(_) if self.is_own(&entry) => {
                    fs::remove_file(&path).map_err(failed(&path))?;
                    self.summary.removed += 1;
                }
                Found::File(_) => {
                    self.warn(format!("{} is not removed, since it is not what an export wrote.", entry.name));
                    continue;
                }
                Found::Obstacle => continue,
                Found::Nothing => {}
            }
            // Only an empty folder can be removed like this.
            names::folders(&entry.name).rev().try_for_each(|folder| fs::remove_dir(self.root.join(folder))).ok();
        }
        Ok(())
    }
}
