//! A folder as one `.tar.gz`, for the way to a server.

#[cfg(any(test, fuzzing))]
pub(crate) mod properties;

use std::{
    cell::Cell,
    fs::{self, File},
    io::{self, Read, Write},
    path::{Component, Path},
};

use deckle_service::{Code, Error, Result};
use flate2::{Compression, read::MultiGzDecoder, write::GzEncoder};
use tar::{Archive, Builder, EntryType, Header};

use super::{Folder, manifest};

const MOST_BYTES: u64 = 512 << 20;
const MOST_ENTRIES: usize = 100_000;
/// Of one path. A folder that is read has fewer.
const MOST_NAMES: usize = 128;
/// Between one file's bytes and the next. The library holds a long name or an extended header in memory, of any size.
const MOST_HEADER_BYTES: u64 = 1 << 20;

/// Only the files that were read go in, so nothing else that lies in the folder leaves the machine.
pub fn pack(dir: &Path, folder: &Folder, out: impl Write) -> io::Result<()> {
    let mut archive = Builder::new(GzEncoder::new(out, Compression::default()));
    let mut add = |path: &Path, size: u64, bytes: &mut dyn Read| {
        let mut header = Header::new_gnu();
        header.set_entry_type(EntryType::Regular);
        header.set_mode(0o644);
        header.set_size(size);
        archive.append_data(&mut header, path, bytes.take(size))
    };
    for path in &folder.files {
        let mut file = File::open(dir.join(path))?;
        add(path, file.metadata()?.len(), &mut file)?;
    }
    let pulled = folder.pulled.text();
    add(Path::new(manifest::FILE), pulled.len() as u64, &mut pulled.as_bytes())?;
    // A generator's settings are not read. That they exist decides how the rest is.
    if let Some(sign) = folder.site.generator_sign {
        add(Path::new(sign), 0, &mut io::empty())?;
    }
    archive.into_inner()?.finish().map(drop)
}

/// Writes the archive's files into an empty folder. It refuses links, and paths that lead elsewhere.
pub fn unpack(archive: impl Read, dir: &Path) -> Result<()> {
    unpack_within(archive, dir, MOST_BYTES, MOST_ENTRIES)
}

fn unpack_within(archive: impl Read, dir: &Path, most_bytes: u64, most_entries: usize) -> Result<()> {
    let mut rest = MultiGzDecoder::new(archive).take(most_bytes + 1);
    let outcome = write_entries(&mut rest, dir, most_entries);
    // The checksum comes last, and an archive that is cut short must not pass for a folder with fewer pages.
    let outcome = outcome.and_then(|()| io::copy(&mut rest, &mut io::sink()).map_err(damaged));
    if rest.limit() == 0 {
        let message = format!("The archive holds more than {} MiB.", most_bytes >> 20);
        return Err(Error::new(Code::LimitExceeded, message));
    }
    outcome.map(drop)
}

fn damaged(error: io::Error) -> Error {
    Error::invalid("archive", format!("is not a whole .tar.gz file: {error}"))
}

/// Fails once it has read what is `left`, which can be set again while the archive holds the reader.
struct Rationed<'a, R> {
    source: R,
    left: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        let left = self.left.get().checked_sub(length as u64);
        self.left.set(left.ok_or_else(|| io::Error::other("a header in it is too long"))?);
        Ok(length)
    }
}

fn write_entries(source: impl Read, dir: &Path, most: usize) -> Result<()> {
    let (left, mut folders) = (Cell::new(MOST_HEADER_BYTES), 0);
    let mut archive = Archive::new(Rationed { source, left: &left });
    for (index, entry) in archive.entries().map_err(damaged)?.enumerate() {
        left.set(MOST_HEADER_BYTES);
        if index == most {
            return Err(Error::new(Code::LimitExceeded, format!("The archive has more than {most} entries.")));
        }
        let mut entry = entry.map_err(damaged)?;
        let path = entry.path().map_err(damaged)?.into_owned();
        let shown: String = path.to_string_lossy().chars().take(300).collect();
        let refusal = |reason: &str| Error::invalid("archive", format!("{shown:?} {reason}"));
        match entry.header().entry_type() {
            EntryType::Directory | EntryType::XGlobalHeader => continue,
            EntryType::Regular => {}
            _ => return Err(refusal("is not a plain file")),
        }
        if !path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            return Err(refusal("leads out of the folder"));
        }
        if path.components().count() > MOST_NAMES {
            return Err(refusal(&format!("is more than {MOST_NAMES} folders deep")));
        }
        let place = dir.join(&path);
        // One entry can call for many folders, which take room on the disk and none in the archive.
        folders += place.ancestors().skip(1).take_while(|folder| !folder.exists()).count();
        if folders > most {
            return Err(Error::new(Code::LimitExceeded, format!("The archive has more than {most} folders.")));
        }
        let file = place.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| File::create_new(&place));
        let mut file = file.map_err(|error| refusal(&format!("cannot be unpacked: {error}")))?;
        left.set(entry.size().saturating_add(MOST_HEADER_BYTES));
        if io::copy(&mut entry, &mut file).map_err(damaged)? != entry.size() {
            return Err(refusal("is cut short"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names are written raw, since the library refuses to write bad ones.
    fn archive(entries: &[(&str, EntryType, usize)]) -> Vec<u8> {
        let mut archive = Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
        for (name, kind, size) in entries {
            let mut header = Header::new_gnu();
            header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
            header.set_entry_type(*kind);
            header.set_size(*size as u64);
            header.set_cksum();
            archive.append(&header, vec![b'x'; *size].as_slice()).unwrap();
        }
        archive.into_inner().unwrap().finish().unwrap()
    }

    #[test]
    fn takes_plain_files_within_its_limits_and_nothing_else() {
        use EntryType::{Directory, Link, Regular, Symlink};
        let outer = tempfile::tempdir().unwrap();
        let unpack = |bytes: &[u8]| {
            let dir = tempfile::tempdir_in(&outer).unwrap();
            unpack_within(bytes, dir.path(), 1 << 20, 3).map(|()| fs::read(dir.path().join("a/b.md")).unwrap())
        };
        let good = archive(&[("./", Directory, 0), ("./a/b.md", Regular, 2)]);
        assert_eq!(unpack(&good).unwrap(), b"xx");
        let absolute = outer.path().join("out.md");
        for (bytes, message) in [
            (archive(&[("../out.md", Regular, 1)]), "leads out of the folder"),
            (archive(&[(absolute.to_str().unwrap(), Regular, 1)]), "leads out of the folder"),
            (archive(&[("a", Symlink, 0)]), "is not a plain file"),
            (archive(&[("a", Link, 0)]), "is not a plain file"),
            (archive(&[("a", Regular, 1), ("a", Regular, 1)]), "cannot be unpacked"),
            (archive(&[("a", Regular, 2 << 20)]), "more than 1 MiB"),
            (archive(&[("a/", Directory, 0); 4]), "more than 3 entries"),
            (archive(&[("a/b/c", Regular, 1), ("d/e/f", Regular, 1)]), "more than 3 folders"),
            (good[..good.len() - 4].to_vec(), "not a whole .tar.gz"),
            (b"plain text".to_vec(), "not a whole .tar.gz"),
        ] {
            let error = unpack(&bytes).unwrap_err();
            assert!(error.message.contains(message), "{error}");
        }
        assert_eq!(fs::read_dir(&outer).unwrap().count(), 0);
    }

    #[test]
    fn a_name_can_fill_neither_the_memory_nor_the_disk() {
        for (name, message) in [("a".repeat(2 << 20), "a header in it is too long"), ("a/".repeat(200), "folders deep")]
        {
            let mut archive = Builder::new(GzEncoder::new(Vec::new(), Compression::none()));
            let mut header = Header::new_gnu();
            header.set_size(0);
            archive.append_data(&mut header, format!("{name}.md"), io::empty()).unwrap();
            let (bytes, dir) = (archive.into_inner().unwrap().finish().unwrap(), tempfile::tempdir().unwrap());
            let error = unpack(bytes.as_slice(), dir.path()).unwrap_err();
            assert!(error.message.contains(message), "{error}");
            assert_eq!(fs::read_dir(&dir).unwrap().count(), 0);
        }
    }
}
