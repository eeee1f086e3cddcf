//! Finds an archive whole before anything is read from it. Its names are never used as paths.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Read, Seek, SeekFrom},
};

use deckle_service::dump::{self, Header};
use flate2::read::GzDecoder;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{BLOCK, FORMAT, MANIFEST, MOST_PART_BYTES, Manifest, PART_ROWS, TRAILER, VERSION, hexadecimal, trailer};

const MOST_MANIFEST_BYTES: u64 = 1 << 20;

/// Where an entry's bytes lie.
#[derive(Clone, Copy)]
pub struct Span {
    start: u64,
    pub size: u64,
}

#[derive(Default)]
pub struct Table {
    pub parts: Vec<Span>,
    pub rows: usize,
}

pub struct Contents {
    pub header: Header,
    pub tables: BTreeMap<String, Table>,
    pub files: BTreeMap<String, Span>,
}

impl Span {
    pub fn open(self, mut file: &File) -> io::Result<io::Take<&File>> {
        file.seek(SeekFrom::Start(self.start))?;
        Ok(file.take(self.size))
    }

    fn end(self) -> u64 {
        self.start.saturating_add(self.size.checked_next_multiple_of(BLOCK as u64).unwrap_or(u64::MAX))
    }

    fn digest(self, file: &File) -> io::Result<Sha256> {
        let (mut bytes, mut hasher, mut buffer) = (self.open(file)?, Sha256::new(), vec![0; 64 << 10]);
        loop {
            match bytes.read(&mut buffer)? {
                0 => return Ok(hasher),
                length => hasher.update(&buffer[..length]),
            }
        }
    }

    /// The lines of a part.
    pub fn unpack(self, file: &File) -> io::Result<Vec<u8>> {
        let mut lines = Vec::new();
        GzDecoder::new(self.open(file)?).take(MOST_PART_BYTES as u64 + 1).read_to_end(&mut lines)?;
        if lines.len() > MOST_PART_BYTES {
            return Err(io::Error::other(format!("it has a part of more than {} MiB", MOST_PART_BYTES >> 20)));
        }
        Ok(lines)
    }
}

/// The name of the entry that starts there, and its bytes.
fn entry_at(file: &File, start: u64) -> io::Result<(String, Span)> {
    let mut block = [0; BLOCK];
    Span { start, size: BLOCK as u64 }.open(file)?.read_exact(&mut block)?;
    let header = tar::Header::from_byte_slice(&block);
    let name = String::from_utf8_lossy(&header.path_bytes()).into_owned();
    if !header.entry_type().is_file() {
        return Err(io::Error::other(format!("{name:?} in it is not a plain file")));
    }
    Ok((name, Span { start: start + BLOCK as u64, size: header.entry_size()? }))
}

/// With the place of the next entry. None unless the file starts as a dump of any version does.
pub fn manifest(file: &File) -> Option<(Value, u64)> {
    let (name, span) = entry_at(file, 0).ok().filter(|(_, span)| span.size <= MOST_MANIFEST_BYTES)?;
    let manifest: Value = serde_json::from_reader(io::BufReader::new(span.open(file).ok()?)).ok()?;
    (name == MANIFEST && manifest["format"] == FORMAT).then(|| (manifest, span.end()))
}

/// The error says why the archive is refused.
pub fn contents(file: &File) -> io::Result<Contents> {
    let (manifest, mut at) = manifest(file)
        .ok_or_else(|| io::Error::other("it is not an archive from `deckle dump`, or its start is damaged"))?;
    if let Some(version) = manifest["version"].as_u64().filter(|version| *version > VERSION) {
        return Err(io::Error::other(format!("it was written by a newer Deckle, in version {version} of the format")));
    }
    let end = file.metadata()?.len().saturating_sub(TRAILER as u64);
    let mut found = Vec::new();
    Span { start: end, size: TRAILER as u64 }.open(file)?.read_to_end(&mut found)?;
    if found != trailer(Span { start: 0, size: end }.digest(file)?) {
        return Err(io::Error::other("it is cut short or has been altered: its checksum does not match"));
    }
    let Manifest { header, .. } = serde_json::from_value(manifest)?;
    dump::require_known(&header).map_err(io::Error::other)?;

    let mut contents = Contents { header, tables: BTreeMap::new(), files: BTreeMap::new() };
    while at < end {
        let (name, span) = entry_at(file, at)?;
        at = span.end();
        if at > end || !contents.add(file, &name, span)? {
            return Err(io::Error::other(format!("{name:?} in it is not as Deckle writes it")));
        }
    }
    Ok(contents)
}

impl Contents {
    /// Tells whether the entry is one that a dump has at this point.
    fn add(&mut self, file: &File, name: &str, span: Span) -> io::Result<bool> {
        match name.split('/').collect::<Vec<_>>()[..] {
            ["files", digest] => {
                Ok(hexadecimal(span.digest(file)?) == digest && self.files.insert(digest.into(), span).is_none())
            }
            ["tables", table, part] if table.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') => {
                let (table, lines) = (self.tables.entry(table.into()).or_default(), span.unpack(file)?);
                let rows = lines.iter().filter(|byte| **byte == b'\n').count();
                table.parts.push(span);
                table.rows += rows;
                Ok(part == format!("{:06}.jsonl.gz", table.parts.len()) && rows <= PART_ROWS && lines.ends_with(b"\n"))
            }
            _ => Ok(false),
        }
    }
}
