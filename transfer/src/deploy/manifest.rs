//! What the last pull into a folder found on the server.
//!
//! It tells the next pull which files are its own, and tells an apply which edits the folder has taken in.

use std::{collections::BTreeMap, fs, io, path::Path};

use serde::{Deserialize, Serialize};

use super::top;
use crate::{folder::Fault, text};

pub const FILE: &str = ".deckle-pull.json";

/// Fingerprints, by the names that the functions below give.
#[derive(Default, Serialize, Deserialize)]
pub struct Manifest(pub BTreeMap<String, String>);

pub fn page(written: &str) -> String {
    format!("page {}", top::key(written))
}

pub fn section(written: &str) -> String {
    format!("section {}", top::key(written))
}

pub fn content_type(name: &str) -> String {
    format!("type {name}")
}

impl Manifest {
    pub fn read(dir: &Path) -> Result<Self, Fault> {
        let fault = |line, cause: String| Fault {
            file: FILE.into(),
            line,
            message: format!("cannot be read ({cause}); mend it or delete it"),
        };
        let bytes = match fs::read(dir.join(FILE)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            outcome => outcome.map_err(|error| fault(None, error.to_string()))?,
        };
        let decoded = text::decode(&bytes, None).map_err(|error| fault(Some(error.line), error.message))?;
        serde_json::from_str(&decoded.text).map_err(|error| fault(Some(error.line()), error.to_string()))
    }

    pub fn has(&self, name: &str, fingerprint: &str) -> bool {
        self.0.get(name).is_some_and(|found| found == fingerprint)
    }

    pub fn text(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}
