//! The record of the files that exports have written: `.deckle/manifest`, a JSON value on each line.
//!
//! A file's line is appended before the file is put in place, so that a crash leaves none unaccounted for. Later lines
//! replace earlier ones. An export that ends writes the record anew, with its stamp as the last line.

use std::{
    collections::BTreeMap,
    fs::{self, File, TryLockError},
    io::{self, Write},
    path::{Path, PathBuf},
};

use deckle_service::{Error, Result};
use serde::{Deserialize, Serialize};

use super::names;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    #[serde(flatten)]
    pub kind: Kind,
    pub sha256: String,
    /// The size and the time that the file was last seen with, which spare reading it.
    pub seen: Option<(u64, u64)>,
    pub seal: String,
}

/// `path` is a place in the tree, and tells which section's export the file belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Kind {
    Page { path: String, assets: Vec<String>, listed: Option<Listed> },
    Redirect { path: String },
    Asset,
    Sitemap,
}

/// A page in its site's sitemap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Listed {
    pub site: String,
    pub site_url: String,
    pub url: String,
    pub modified: String,
}

#[derive(Serialize, Deserialize)]
struct End {
    stamp: String,
}

pub struct Manifest {
    /// By the key of each name.
    pub entries: BTreeMap<String, Entry>,
    pub stamp: Option<String>,
    folder: PathBuf,
    journal: Option<File>,
    /// The system releases it when the process ends, however that comes about.
    _lock: File,
}

pub fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::internal(format!("{}: {error}", path.display()))
}

fn refuse_link(path: PathBuf) -> Result<PathBuf> {
    if path.is_symlink() {
        return Err(Error::conflict(format!("{} is a symbolic link, which an export never follows", path.display())));
    }
    Ok(path)
}

impl Manifest {
    pub fn open(root: &Path) -> Result<Self> {
        let folder = refuse_link(root.join(".deckle"))?;
        fs::create_dir_all(&folder).map_err(failed(root))?;
        let path = refuse_link(folder.join("lock"))?;
        let lock = File::options().create(true).append(true).read(true).open(&path).map_err(failed(&path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::conflict(format!("another export is writing to {}", root.display())),
            TryLockError::Error(error) => failed(&path)(error),
        })?;
        let path = refuse_link(folder.join("manifest"))?;
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(failed(&path))?,
        };
        let (mut entries, mut stamp) = (BTreeMap::new(), None);
        for line in String::from_utf8_lossy(&bytes).lines().filter(|line| !line.trim().is_empty()) {
            let entry = serde_json::from_str::<Entry>(line).ok().filter(|entry| names::fault(&entry.name).is_none());
            stamp = if entry.is_some() { None } else { serde_json::from_str(line).ok().map(|end: End| end.stamp) };
            entries.extend(entry.map(|entry| (names::key(&entry.name), entry)));
        }
        Ok(Self { entries, stamp, folder, journal: None, _lock: lock })
    }

    /// A new, empty file beside the manifest, to be renamed once it is whole.
    pub fn scratch(&self, name: &str) -> Result<(File, PathBuf)> {
        let path = self.folder.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(failed(&path)(error)),
            _ => Ok((File::create_new(&path).map_err(failed(&path))?, path.clone())),
        }
    }

    pub fn announce(&mut self, entry: &Entry) -> Result<()> {
        let path = self.folder.join("manifest");
        let journal = match &mut self.journal {
            Some(journal) => journal,
            none => none.insert(File::options().create(true).append(true).open(&path).map_err(failed(&path))?),
        };
        // The break comes first, since a crash may have left half a line.
        let line = format!("\n{}", serde_json::to_string(entry).map_err(Error::internal)?);
        journal.write_all(line.as_bytes()).map_err(failed(&path))
    }

    pub fn save(&mut self, stamp: Option<String>) -> Result<()> {
        let end = stamp.map(|stamp| serde_json::to_string(&End { stamp }));
        let lines: serde_json::Result<Vec<_>> = self.entries.values().map(serde_json::to_string).chain(end).collect();
        let text = lines.map_err(Error::internal)?.join("\n") + "\n";
        let (mut file, part) = self.scratch("manifest.part")?;
        self.journal = None;
        file.write_all(text.as_bytes()).and_then(|()| file.sync_all()).map_err(failed(&part))?;
        fs::rename(&part, self.folder.join("manifest")).map_err(failed(&part))
    }
}
