//! Looking at single files, and writing one.

use std::{
    fs::{self, File, Metadata},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::UNIX_EPOCH,
};

use deckle_service::Result;
use sha2::{Digest, Sha256};

use crate::site::{manifest::failed, names};

pub enum Found {
    Nothing,
    /// With its size and time.
    File((u64, u64)),
    /// A link at the name or above it, a folder where the file goes, or a file where a folder does.
    Obstacle,
}

pub fn find(root: &Path, name: &str) -> io::Result<Found> {
    let look = |name: &str| match root.join(name).symlink_metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    };
    for folder in names::folders(name) {
        match look(folder)? {
            None => return Ok(Found::Nothing),
            Some(found) if !found.is_dir() => return Ok(Found::Obstacle),
            Some(_) => {}
        }
    }
    Ok(look(name)?.map_or(Found::Nothing, |found| seen(&found).map_or(Found::Obstacle, Found::File)))
}

/// None for what is no plain file.
pub fn seen(file: &Metadata) -> Option<(u64, u64)> {
    let time = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
    file.is_file().then(|| (file.len(), time.as_nanos().try_into().unwrap_or_default()))
}

fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn digest(bytes: &[u8]) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

/// False also where the file cannot be read.
pub fn has_digest(path: &Path, expected: &str) -> bool {
    let read = || {
        let (mut file, mut hash, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 64 << 10]);
        loop {
            match file.read(&mut buffer)? {
                0 => return io::Result::Ok(hexadecimal(hash)),
                length => hash.update(&buffer[..length]),
            }
        }
    };
    read().is_ok_and(|found| found == expected)
}

/// A file that gets its name once it is whole, so that no visitor is served half of it.
pub struct Part {
    file: File,
    path: PathBuf,
    hash: Sha256,
}

impl Part {
    pub fn new((file, path): (File, PathBuf)) -> Self {
        Self { file, path, hash: Sha256::new() }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hash.update(bytes);
        self.file.write_all(bytes).map_err(failed(&self.path))
    }

    pub fn digest(&self) -> String {
        hexadecimal(self.hash.clone())
    }

    pub fn rename(self, to: &Path) -> io::Result<()> {
        drop(self.file);
        fs::rename(self.path, to)
    }
}
