//! The signing keys, from the settings and from `signing.key` in the data folder.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use deckle_service::{Error, Result, auth};
use tempfile::NamedTempFile;

use crate::{
    data_folder::{self, explain},
    settings::Settings,
};

const SHORTEST: usize = 32;
/// Not a bare line break, since a key that somebody has put in the file may take several lines.
const BEFORE_PREVIOUS: &str = "\nprevious: ";

pub struct Keys {
    pub newest: String,
    pub previous: Vec<String>,
}

pub fn file_in(folder: &Path) -> PathBuf {
    folder.join("signing.key")
}

impl Keys {
    /// Makes the file, if that is needed and missing.
    pub fn of(settings: &Settings) -> Result<Self> {
        let mut keys = match &settings.auth.signing_key {
            Some(key) => Self { newest: key.expose().to_owned(), previous: Vec::new() },
            None => Self::read_or_make(&settings.data)?,
        };
        for key in &settings.auth.previous_signing_keys {
            // A space after a comma is no part of a key, but the line break that ended a file of secrets was.
            let (whole, trimmed) = (key.expose(), key.expose().trim());
            keys.previous.push(whole.to_owned());
            if trimmed != whole && trimmed.len() >= SHORTEST {
                keys.previous.push(trimmed.to_owned());
            }
        }
        Ok(keys)
    }

    fn read_or_make(folder: &Path) -> Result<Self> {
        let file = file_in(folder);
        if !file.exists() {
            data_folder::create(folder)?;
            let keys = Self { newest: auth::generate_signing_key()?, previous: Vec::new() };
            keys.write_once(folder, &file).map_err(explain(&file))?;
        }
        Self::read(&file)
    }

    pub fn read(file: &Path) -> Result<Self> {
        let text = fs::read_to_string(file).map_err(explain(file))?;
        let mut previous: Vec<_> = text.split(BEFORE_PREVIOUS).map(|key| key.trim().to_owned()).collect();
        let newest = previous.remove(0);
        let fault = if newest.len() < SHORTEST {
            format!("is shorter than {SHORTEST} bytes. Delete it to get a new one.")
        } else if previous.iter().any(|key| key.len() < SHORTEST) {
            format!("has a previous key that is shorter than {SHORTEST} bytes.")
        } else {
            return Ok(Self { newest, previous });
        };
        Err(Error::internal(format!("{} {fault}", file.display())))
    }

    /// The first of two processes wins.
    fn write_once(&self, folder: &Path, file: &Path) -> io::Result<()> {
        match self.draft(folder)?.persist_noclobber(file) {
            Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
            _ => Ok(()),
        }
    }

    pub fn replace(&self, file: &Path) -> io::Result<()> {
        let file = file.canonicalize()?;
        let folder = file.parent().unwrap_or(Path::new("."));
        let draft = self.draft(folder)?;
        // The server must still be able to read it after root has run the command.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            chown(draft.path(), Some(file.metadata()?.uid()), None)?;
        }
        draft.persist(&file).map_err(|failure| failure.error)?;
        // A key must not be lost in a crash once something is sealed with it.
        #[cfg(unix)]
        fs::File::open(folder)?.sync_all()?;
        Ok(())
    }

    /// Whole before it gets its name, and readable by its owner alone.
    fn draft(&self, folder: &Path) -> io::Result<NamedTempFile> {
        let mut draft = NamedTempFile::new_in(folder)?;
        write!(draft, "{}", self.newest)?;
        for key in &self.previous {
            write!(draft, "{BEFORE_PREVIOUS}{key}")?;
        }
        writeln!(draft)?;
        draft.as_file().sync_all()?;
        Ok(draft)
    }
}
