//! The archive of `deckle dump` and `deckle load`: a plain tar file that ends in a checksum of all its bytes.
//!
//! docs/backups.md describes it. Every later release must read what an earlier one wrote.

#[cfg(any(test, fuzzing))]
pub(crate) mod properties;
mod read;
mod verify;
mod write;

use deckle_service::{
    Context, Result,
    dump::{self, Header, Progress, Source, Summary},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use read::Archive;
pub use write::write;

const FORMAT: &str = "deckle-dump";
/// Of the archive's layout. What its tables look like is for the header's migration to say.
const VERSION: u64 = 1;
const MANIFEST: &str = "manifest.json";
const CHECKSUM: &str = "SHA256";
const BLOCK: usize = 512;
/// A header, the checksum, and the two empty blocks that end a tar file.
const TRAILER: usize = 4 * BLOCK;
/// A part holds rows up to this size, or one row that is larger.
const PART_BYTES: usize = 2 << 20;
const PART_ROWS: usize = 5_000;
/// No part unpacks to more, so that a small archive cannot fill the memory.
const MOST_PART_BYTES: usize = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u64,
    /// The release that wrote it.
    deckle: String,
    #[serde(flatten)]
    header: Header,
}

/// A whole site replaces an empty one, unless `into` makes a section of it.
pub async fn load(ctx: &Context, archive: &Archive, into: Option<&str>, progress: Progress<'_>) -> Result<Summary> {
    if archive.is_restored(into) {
        Box::pin(dump::restore(ctx, archive, progress)).await
    } else {
        Box::pin(dump::graft(ctx, archive, into, progress)).await
    }
}

impl Archive {
    /// Whether loading it brings a whole site with its users, and not a section.
    pub fn is_restored(&self, into: Option<&str>) -> bool {
        self.header().section.is_none() && into.is_none_or(|path| path == "/")
    }
}

fn hexadecimal(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn entry_header(name: &str, size: u64) -> std::io::Result<[u8; BLOCK]> {
    let mut header = tar::Header::new_gnu();
    header.set_path(name)?;
    header.set_entry_type(tar::EntryType::Regular);
    header.set_mode(0o600);
    header.set_size(size);
    header.set_cksum();
    Ok(*header.as_bytes())
}

/// What follows bytes with this digest. It is spelt out here, so that no library's new release can change it.
fn trailer(hasher: Sha256) -> [u8; TRAILER] {
    let mut bytes = [0; TRAILER];
    let digest = hexadecimal(hasher) + "\n";
    let fields = [(0, CHECKSUM), (100, "0000600"), (124, "00000000101"), (136, "00000000000"), (148, "        0")];
    for (at, text) in fields.into_iter().chain([(257, "ustar  "), (BLOCK, digest.as_str())]) {
        bytes[at..at + text.len()].copy_from_slice(text.as_bytes());
    }
    let sum: u32 = bytes[..BLOCK].iter().copied().map(u32::from).sum();
    bytes[148..156].copy_from_slice(format!("{sum:07o}\0").as_bytes());
    bytes
}
