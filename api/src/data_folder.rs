//! The folder that holds the SQLite database and the signing key.

use std::{
    fs::{self, DirBuilder},
    io::{self, Write},
    path::Path,
};

use deckle_service::{Error, Result, auth};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

const DATABASE: &str = "deckle.sqlite";
const SHORTEST_KEY: usize = 32;

fn explain(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::internal(format!("cannot use {}: {error}", path.display()))
}

fn create(folder: &Path) -> Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder).map_err(explain(folder))
}

pub fn sqlite_url(folder: &Path) -> Result<String> {
    const ESCAPED: &percent_encoding::AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    create(folder)?;
    let file = std::path::absolute(folder.join(DATABASE)).map_err(explain(folder))?;
    let name = file.to_str().ok_or_else(|| Error::invalid("data", "must be a path in Unicode"))?;
    Ok(format!("sqlite:{}", utf8_percent_encode(name, ESCAPED)))
}

/// For commands that make no sense on a new database, which opening would create.
pub fn require_database(folder: &Path) -> Result<()> {
    if folder.join(DATABASE).try_exists().map_err(explain(folder))? {
        return Ok(());
    }
    let remedy = "name the server's with --data, --database-url or --config";
    Err(Error::not_found(format!("there is no database in {}; {remedy}", folder.display())))
}

/// Reads the key, or makes one.
pub fn signing_key(folder: &Path) -> Result<String> {
    let file = folder.join("signing.key");
    if !file.exists() {
        create(folder)?;
        write_once(folder, &file, &auth::generate_signing_key()?).map_err(explain(&file))?;
    }
    let key = fs::read_to_string(&file).map_err(explain(&file))?.trim().to_owned();
    if key.len() < SHORTEST_KEY {
        let (file, remedy) = (file.display(), "Delete it to get a new one.");
        return Err(Error::internal(format!("{file} is shorter than {SHORTEST_KEY} bytes. {remedy}")));
    }
    Ok(key)
}

/// Whole or not at all, readable by its owner alone, and the first of two processes wins.
fn write_once(folder: &Path, file: &Path, text: &str) -> io::Result<()> {
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(draft, "{text}")?;
    draft.as_file().sync_all()?;
    match draft.persist_noclobber(file) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
        _ => Ok(()),
    }
}
