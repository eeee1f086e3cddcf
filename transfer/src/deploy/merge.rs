//! Brings an export into a folder that people work in.
//!
//! It goes by what files say and not by their bytes, so a file that agrees with the server keeps its name, comments
//! and layout. A file is replaced or removed only if it says what the last pull wrote, or by force.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs, io,
    path::{Component, Path, PathBuf},
};

use tempfile::TempDir;

use super::{
    Entry, Export, File,
    manifest::{self, Manifest},
    state::{PageState, type_of_input},
};
use crate::{
    digest::{self, fingerprint},
    folder::{self, Fault, ReadOptions, Site, settings::SectionSettings},
};

/// By the names of the manifest, a fingerprint and the files, of which a page's own is the first.
type Local = BTreeMap<String, (String, Vec<PathBuf>)>;

pub struct Merge<A> {
    dir: PathBuf,
    link_root: String,
    /// New files wait here, so that a download that fails leaves the folder as it was.
    staging: TempDir,
    writes: BTreeMap<PathBuf, File<A>>,
    removals: BTreeSet<PathBuf>,
    manifest: Manifest,
}

#[derive(Debug, Default)]
pub struct Merged {
    pub written: usize,
    pub removed: usize,
    /// The files that differ from the server afterwards, having been changed or added here.
    pub differing: Vec<PathBuf>,
}

fn fault(file: &Path, message: impl ToString) -> Fault {
    Fault { file: file.into(), line: None, message: message.to_string() }
}

fn read(dir: &Path, link_root: &str) -> Result<Local, Vec<Fault>> {
    match folder::read(dir, &ReadOptions { encoding: None, skip_readme: true }, &mut |_, _| {}) {
        Err(faults) if faults.iter().all(|fault| fault.message == folder::EMPTY) => Ok(Local::new()),
        site => Ok(local(site?, link_root)),
    }
}

fn local(mut site: Site, link_root: &str) -> Local {
    site.shelve_assets();
    let mut found = Local::new();
    for page in &site.pages {
        let files = [&page.file].into_iter().chain(&page.beside).cloned().collect();
        found.insert(manifest::page(&page.path), (fingerprint(&PageState::of_file(page, link_root)), files));
    }
    for section in &site.sections {
        if let Some(given) = site.section_files.get(&section.path) {
            let state = SectionSettings::of_file(Some(&given.settings), section);
            found.insert(manifest::section(&section.path), (fingerprint(&state), vec![given.file.clone()]));
        }
    }
    for source in &site.types {
        let print = fingerprint(&type_of_input(&source.input));
        found.insert(manifest::content_type(&source.name), (print, vec![source.file.clone()]));
    }
    found
}

impl<A> Merge<A> {
    /// Decides what to write and remove, or gives all that stands in the way.
    pub fn plan(dir: &Path, Export { link_root, entries, .. }: Export<A>, force: bool) -> Result<Self, Vec<Fault>> {
        let unwritable = |error| vec![fault(Path::new("."), format!("cannot be written to: {error}"))];
        fs::create_dir_all(dir).map_err(unwritable)?;
        let mut local = read(dir, &link_root).or_else(|faults| if force { Ok(Local::new()) } else { Err(faults) })?;
        let last =
            Manifest::read(dir).or_else(|fault| if force { Ok(Manifest::default()) } else { Err(vec![fault]) })?;
        let staging = tempfile::Builder::new().prefix(".deckle-pull-").tempdir_in(dir).map_err(unwritable)?;
        let (writes, removals, manifest) = Default::default();
        let mut merge = Self { dir: dir.into(), link_root, staging, writes, removals, manifest };
        let (root, mut faults) = (folder::content_folder(dir), Vec::new());
        for Entry { name, fingerprint, files } in entries {
            let old = local.remove(&name);
            merge.manifest.0.insert(name.clone(), fingerprint.clone());
            match &old {
                Some((own, _)) if *own == fingerprint => continue,
                Some((own, old)) if force || last.has(&name, own) => merge.removals.extend(old.clone()),
                Some((_, old)) => {
                    // If only the folder has changed, its change is still to be applied.
                    if !last.has(&name, &fingerprint) {
                        faults.push(fault(&old[0], "differs from the server, and is not as a pull wrote it"));
                    }
                    continue;
                }
                None => {}
            }
            // To Hugo, `index.md` and `_index.md` are different kinds of page.
            let is_bundle = old.is_some_and(|(_, old)| old[0].file_stem().is_some_and(|stem| stem == "index"));
            for file in files {
                let path = if is_bundle { file.path.replace("_index.", "index.") } else { file.path.clone() };
                merge.writes.insert(root.join(path), file);
            }
        }
        for (name, (own, files)) in local.into_iter().filter(|(name, _)| last.0.contains_key(name)) {
            if force || last.has(&name, &own) {
                merge.removals.extend(files);
            } else {
                faults.push(fault(&files[0], "has been changed here, and is gone from the server"));
            }
        }
        // The library of loose assets has no file.
        merge.removals.retain(|path| dir.join(path).symlink_metadata().is_ok());
        merge.check_places(force, &mut faults);
        if faults.is_empty() { Ok(merge) } else { Err(faults) }
    }

    /// Also leaves out the files that are there already.
    fn check_places(&mut self, force: bool, faults: &mut Vec<Fault>) {
        let (dir, removals) = (&self.dir, &mut self.removals);
        self.writes.retain(|path, file| {
            let is_visible =
                |part| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
            let found = |path: &Path| dir.join(path).symlink_metadata().ok();
            let folders = || path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
            let is_own = removals.remove(path);
            let problem = if !path.components().all(is_visible) {
                "is not a place that a pull may write to"
            } else if folders().filter_map(found).any(|folder| !folder.is_dir())
                || found(path).is_some_and(|it| it.is_dir())
            {
                "cannot be written, since a link, a file or a folder is in its way"
            } else if digest::of_file(&dir.join(path)).is_ok_and(|digest| digest == file.sha256) {
                return false;
            } else if found(path).is_some() && !is_own && !force {
                "is in the way, and no pull wrote it"
            } else {
                return true;
            };
            faults.push(fault(path, problem));
            false
        });
    }

    fn staged(&self, index: usize) -> PathBuf {
        self.staging.path().join(index.to_string())
    }

    /// The assets that the caller must fetch before `finish`, each with the file to write it to.
    pub fn downloads(&self) -> Vec<(&A, PathBuf)> {
        let files = self.writes.values().enumerate();
        files.filter_map(|(index, file)| Some((file.asset.as_ref()?, self.staged(index)))).collect()
    }

    pub fn finish(self) -> Result<Merged, Fault> {
        for (index, (path, file)) in self.writes.iter().enumerate() {
            let staged = self.staged(index);
            let written = file.text.as_ref().map_or(Ok(()), |text| fs::write(&staged, text));
            if written.and_then(|()| digest::of_file(&staged)).map_err(|error| fault(path, error))? != file.sha256 {
                return Err(fault(path, "did not arrive whole"));
            }
        }
        for path in &self.removals {
            fs::remove_file(self.dir.join(path)).map_err(|error| fault(path, error))?;
            // Only a folder that is empty by now can go.
            let folders = path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
            let _ = folders.into_iter().try_for_each(|folder| fs::remove_dir(self.dir.join(folder)));
        }
        for (index, path) in self.writes.keys().enumerate() {
            self.put(&self.staged(index), path).map_err(|error| fault(path, error))?;
        }
        let (staged, path) = (self.staged(self.writes.len()), Path::new(manifest::FILE));
        fs::write(&staged, self.manifest.text())
            .and_then(|()| self.put(&staged, path))
            .map_err(|it| fault(path, it))?;

        let now = read(&self.dir, &self.link_root).map_err(|mut faults| faults.swap_remove(0))?;
        let differing = now.into_iter().filter(|(name, (own, _))| !self.manifest.has(name, own));
        let differing = differing.map(|(_, (_, mut files))| files.swap_remove(0)).collect();
        Ok(Merged { written: self.writes.len(), removed: self.removals.len(), differing })
    }

    fn put(&self, staged: &Path, path: &Path) -> io::Result<()> {
        let place = self.dir.join(path);
        place.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(staged, place)
    }
}
