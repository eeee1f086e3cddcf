//! Writes an archive, whole or not at all.

use std::{
    collections::HashMap,
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use deckle_service::{
    Code, Context, Error, Result,
    dump::{self, Header, Progress, Row, Selection, Sink, Summary},
};
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};

use super::{
    BLOCK, FORMAT, MANIFEST, MOST_PART_BYTES, Manifest, PART_BYTES, PART_ROWS, VERSION, entry_header, hexadecimal,
    trailer, verify,
};

/// The file is readable by its owner alone. It may replace an earlier dump, but nothing else.
pub async fn write(ctx: &Context, file: &Path, selection: &Selection, progress: Progress<'_>) -> Result<Summary> {
    let failed = |error| cannot_write(file, error);
    // The file that a link leads to is replaced, and not the link.
    let place = fs::canonicalize(file).or_else(|_| std::path::absolute(file)).map_err(failed)?;
    if let Ok(present) = fs::metadata(&place) {
        let is_dump = || File::open(&place).is_ok_and(|present| verify::manifest(&present).is_some());
        if !present.is_file() || (present.len() > 0 && !is_dump()) {
            return Err(Error::conflict(format!("{} exists and is not a dump, so it is not replaced", file.display())));
        }
    }
    let folder = place.parent().unwrap_or(&place);
    fs::metadata(folder).map_err(failed)?;
    let draft = tempfile::Builder::new().prefix(".deckle-dump-").tempfile_in(folder).map_err(failed)?;
    let (parts, part, entry, hasher) = Default::default();
    let mut writer = Writer { name: file, out: BufWriter::new(draft.as_file()), hasher, parts, part, entry };
    let summary = Box::pin(dump::take(ctx, selection, &mut writer, progress)).await?;
    writer.finish()?;
    draft.as_file().sync_all().map_err(failed)?;
    draft.persist(&place).map_err(|failure| failed(failure.error))?;
    // Not every system can open a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(summary)
}

fn cannot_write(file: &Path, error: io::Error) -> Error {
    Error::internal(format!("cannot write {}: {error}", file.display()))
}

struct Writer<'a> {
    name: &'a Path,
    out: BufWriter<&'a File>,
    hasher: Sha256,
    /// How many each table has so far.
    parts: HashMap<&'static str, usize>,
    part: Part,
    entry: OpenFile,
}

#[derive(Default)]
struct Part {
    table: &'static str,
    lines: Vec<u8>,
    rows: usize,
}

#[derive(Default)]
struct OpenFile {
    digest: String,
    size: u64,
    written: u64,
    hasher: Sha256,
}

impl Writer<'_> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.out.write_all(bytes).map_err(|error| cannot_write(self.name, error))
    }

    fn begin(&mut self, name: &str, size: u64) -> Result<()> {
        self.put(&entry_header(name, size).map_err(Error::internal)?)
    }

    fn pad(&mut self, size: u64) -> Result<()> {
        self.put(&[0; BLOCK][..(size.next_multiple_of(BLOCK as u64) - size) as usize])
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.begin(name, bytes.len() as u64)?;
        self.put(bytes)?;
        self.pad(bytes.len() as u64)
    }

    fn end_part(&mut self) -> Result<()> {
        let Part { table, lines, rows } = std::mem::take(&mut self.part);
        if rows == 0 {
            return Ok(());
        }
        if lines.len() > MOST_PART_BYTES {
            let message = format!("a row of {table} has more than {} MiB", MOST_PART_BYTES >> 20);
            return Err(Error::new(Code::LimitExceeded, message));
        }
        let mut packed = GzEncoder::new(Vec::new(), Compression::new(3));
        let packed = packed.write_all(&lines).and_then(|()| packed.finish()).map_err(Error::internal)?;
        let number = *self.parts.entry(table).and_modify(|number| *number += 1).or_insert(1);
        self.add(&format!("tables/{table}/{number:06}.jsonl.gz"), &packed)
    }

    fn finish(mut self) -> Result<()> {
        self.end_part()?;
        let written = self.out.write_all(&trailer(self.hasher)).and_then(|()| self.out.flush());
        written.map_err(|error| cannot_write(self.name, error))
    }
}

impl Sink for Writer<'_> {
    fn header(&mut self, header: &Header) -> Result<()> {
        let deckle = env!("CARGO_PKG_VERSION").into();
        let manifest = Manifest { format: FORMAT.into(), version: VERSION, deckle, header: header.clone() };
        self.add(MANIFEST, (serde_json::to_string_pretty(&manifest).map_err(Error::internal)? + "\n").as_bytes())
    }

    fn row(&mut self, table: &'static str, row: &Row) -> Result<()> {
        let line = serde_json::to_vec(row).map_err(Error::internal)?;
        if self.part.table != table || self.part.rows == PART_ROWS || self.part.lines.len() + line.len() > PART_BYTES {
            self.end_part()?;
        }
        (self.part.table, self.part.rows) = (table, self.part.rows + 1);
        self.part.lines.extend_from_slice(&line);
        self.part.lines.push(b'\n');
        Ok(())
    }

    fn begin_file(&mut self, digest: &str, size: u64) -> Result<()> {
        self.end_part()?;
        self.entry = OpenFile { digest: digest.into(), size, ..OpenFile::default() };
        self.begin(&format!("files/{digest}"), size)
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.entry.hasher.update(bytes);
        self.entry.written += bytes.len() as u64;
        self.put(bytes)
    }

    fn end_file(&mut self) -> Result<bool> {
        let OpenFile { digest, size, written, hasher } = std::mem::take(&mut self.entry);
        self.pad(size)?;
        Ok(written == size && hexadecimal(hasher) == digest)
    }
}
