//! SHA-256 in hexadecimal, as assets have it.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use serde::Serialize;
use sha2::{Digest, Sha256};

fn hexadecimal(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn of_text(text: &str) -> String {
    hexadecimal(Sha256::new_with_prefix(text))
}

pub fn of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 64 << 10]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hexadecimal(hasher)),
            length => hasher.update(&buffer[..length]),
        }
    }
}

/// Equal for equal states, in whatever order their keys are.
pub fn fingerprint(state: &impl Serialize) -> String {
    let mut json = serde_json::to_value(state).unwrap_or_default();
    json.sort_all_objects();
    of_text(&json.to_string())[..32].to_owned()
}
