//! The folder that holds the SQLite database and the signing key.

use std::{fs::DirBuilder, io, path::Path};

use deckle_service::{Error, Result};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

const DATABASE: &str = "deckle.sqlite";

pub fn explain(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::internal(format!("cannot use {}: {error}", path.display()))
}

pub fn create(folder: &Path) -> Result<()> {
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
