//! The folder that an export writes to. It follows no link, and changes only files that are its own.

mod files;
mod remove;

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use deckle_service::{Error, Result, export::Sealer};

use super::{
    Summary,
    manifest::{Entry, Kind, Listed, Manifest, failed},
    names,
};
use files::{Found, Part};

/// Holds the folder's lock.
pub struct Folder(Arc<Mutex<Disk>>);

impl Folder {
    pub async fn open(root: &Path, sealer: Sealer) -> Result<Self> {
        let root = root.to_owned();
        let manifest = move || {
            let (mut manifest, (taken, kept, summary)) = (Manifest::open(&root)?, Default::default());
            for entry in manifest.entries.values_mut() {
                sealer.renew(&entry.name, &mut entry.seal);
            }
            Ok(Self(Arc::new(Mutex::new(Disk { root, sealer, manifest, taken, kept, summary, is_hindered: false }))))
        };
        tokio::task::spawn_blocking(manifest).await.map_err(Error::internal)?
    }

    /// Runs off the async workers.
    pub async fn work<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Disk) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let disk = self.0.clone();
        let work = move || work(&mut disk.lock().unwrap_or_else(PoisonError::into_inner));
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
    }
}

pub struct Disk {
    root: PathBuf,
    sealer: Sealer,
    manifest: Manifest,
    /// The keys of the names that this export has written or kept.
    taken: BTreeSet<String>,
    /// The paths of the pages that stay as they were, having failed.
    kept: BTreeSet<String>,
    summary: Summary,
    /// Whether somebody else's file was in the way, which may be gone next time.
    is_hindered: bool,
}

impl Disk {
    pub fn warn(&mut self, warning: String) {
        self.summary.warnings.push(warning);
    }

    /// The summary of an export that has nothing to do: the last had this stamp, and its files are as it left them.
    pub fn unchanged(&mut self, stamp: &str, top: &deckle_service::Path) -> Option<Summary> {
        let mut entries = self.manifest.entries.values();
        let is_current = self.manifest.stamp.as_deref() == Some(&self.bound(stamp));
        if !(is_current && entries.all(|entry| self.is_intact(entry))) {
            return None;
        }
        self.summary.unchanged = self.count(top);
        Some(std::mem::take(&mut self.summary))
    }

    /// The stamp with the names that go with it, so that it does not hold for a manifest that has lost a line.
    fn bound(&self, stamp: &str) -> String {
        let names = self.manifest.entries.values().flat_map(|entry| ["\n", &entry.name, &entry.sha256]);
        self.sealer.seal(&names.fold(format!("/{stamp}"), |all, part| all + part))
    }

    pub fn finish(&mut self, stamp: Option<String>, top: &deckle_service::Path) -> Result<Summary> {
        let stamp = stamp.filter(|_| !self.is_hindered).map(|stamp| self.bound(&stamp));
        self.manifest.save(stamp)?;
        self.summary.unchanged = self.count(top).saturating_sub(self.summary.written);
        Ok(std::mem::take(&mut self.summary))
    }

    /// Counts the section's pages, redirects and assets, and gives their sum with the sitemaps.
    fn count(&mut self, top: &deckle_service::Path) -> usize {
        let (mut assets, mut sitemaps) = (BTreeSet::new(), 0);
        for entry in self.manifest.entries.values() {
            match &entry.kind {
                Kind::Page { path, assets: own, .. } if is_within(path, top) => {
                    self.summary.pages += 1;
                    assets.extend(own.iter().map(|name| names::key(name)));
                }
                Kind::Redirect { path } if is_within(path, top) => self.summary.redirects += 1,
                Kind::Sitemap => sitemaps += 1,
                _ => {}
            }
        }
        self.summary.assets = assets.iter().filter(|key| self.manifest.entries.contains_key(*key)).count();
        self.summary.pages + self.summary.redirects + self.summary.assets + sitemaps
    }

    pub fn listed(&self) -> impl Iterator<Item = &Listed> {
        self.manifest.entries.values().filter_map(|entry| match &entry.kind {
            Kind::Page { listed, .. } => listed.as_ref(),
            _ => None,
        })
    }

    /// Writes the file unless it is there already. One that cannot have its name is left out, with a warning.
    pub fn put(&mut self, name: String, kind: Kind, bytes: &[u8]) -> Result<()> {
        self.place(name, kind, files::digest(bytes), |disk| {
            let mut part = disk.begin()?;
            part.write(bytes).map(|()| part)
        })
    }

    pub fn begin(&self) -> Result<Part> {
        self.manifest.scratch("file.part").map(Part::new)
    }

    pub fn put_asset(&mut self, name: String, part: Part) -> Result<()> {
        self.place(name, Kind::Asset, part.digest(), |_| Ok(part))
    }

    /// Tells whether the asset is there already.
    pub fn keep_asset(&mut self, name: &str) -> Result<bool> {
        let key = names::key(name);
        let entry = self.manifest.entries.get(&key).filter(|entry| entry.name == name && entry.kind == Kind::Asset);
        Ok(entry.is_some_and(|entry| self.is_intact(entry)) && self.taken.insert(key))
    }

    /// Leaves the page as an earlier export wrote it.
    pub fn keep_page(&mut self, page: String) -> Result<()> {
        let is_its = |(_, entry): &(_, &Entry)| matches!(&entry.kind, Kind::Page { path, .. } if *path == page);
        self.taken.extend(self.manifest.entries.iter().filter(is_its).map(|(key, _): (&String, _)| key.clone()));
        self.kept.insert(page);
        Ok(())
    }

    fn place(
        &mut self,
        name: String,
        kind: Kind,
        sha256: String,
        part: impl FnOnce(&Self) -> Result<Part>,
    ) -> Result<()> {
        let mut entry = Entry { seal: self.sealer.seal(&name), name, kind, sha256, seen: None };
        if let Some(fault) = names::fault(&entry.name) {
            return self.leave_out(&entry, fault);
        }
        let key = names::key(&entry.name);
        if !self.make_room(&key, &entry)? {
            // A redirect and a sitemap give way to a page as a matter of course.
            let gives_way = matches!(entry.kind, Kind::Redirect { .. } | Kind::Sitemap);
            return if gives_way { Ok(()) } else { self.leave_out(&entry, "another file of the site needs that name") };
        }
        let (path, old) = (self.root.join(&entry.name), self.manifest.entries.get(&key));
        let is_written = match files::find(&self.root, &entry.name).map_err(failed(&path))? {
            Found::Nothing => false,
            Found::File(seen) if old.is_some_and(|old| old.seen == Some(seen) && old.sha256 == entry.sha256) => true,
            Found::File(_) if files::has_digest(&path, &entry.sha256) => true,
            Found::File(_) if old.is_some_and(|old| self.is_own(old)) => false,
            Found::File(_) | Found::Obstacle => {
                self.is_hindered = true;
                return self.leave_out(&entry, "something that no export wrote is in its way");
            }
        };
        if !is_written {
            let part = part(self)?;
            self.manifest.announce(&entry)?;
            path.parent()
                .map(fs::create_dir_all)
                .transpose()
                .and_then(|_| part.rename(&path))
                .map_err(failed(&path))?;
            self.summary.written += 1;
        }
        entry.seen = path.symlink_metadata().ok().as_ref().and_then(files::seen);
        self.taken.insert(key.clone());
        self.manifest.entries.insert(key, entry);
        Ok(())
    }

    fn leave_out(&mut self, entry: &Entry, reason: &str) -> Result<()> {
        self.warn(format!("{} is left out, since {reason}.", entry.name));
        Ok(())
    }

    fn is_intact(&self, entry: &Entry) -> bool {
        matches!(files::find(&self.root, &entry.name), Ok(Found::File(seen))
            if entry.seen == Some(seen) || files::has_digest(&self.root.join(&entry.name), &entry.sha256))
    }

    /// A sealed name is the export's even if a minifier has been at the file. Otherwise the file must be what the
    /// manifest says, so that a line which somebody has added costs nobody a file.
    fn is_own(&self, entry: &Entry) -> bool {
        entry.seal == self.sealer.seal(&entry.name) || files::has_digest(&self.root.join(&entry.name), &entry.sha256)
    }
}

fn is_within(path: &str, top: &deckle_service::Path) -> bool {
    deckle_service::Path::parse(path).map_or(true, |path| top.contains(&path))
}
