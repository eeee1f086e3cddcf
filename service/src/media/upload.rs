//! A file on its way in. It waits outside the store until its request commits.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, Cursor, Read, Seek},
    path::PathBuf,
    sync::Arc,
};

use super::inspect::{Facts, cannot_read, inspect};
use crate::{Client, Cms, Code, Context, Error, Result, auth};

/// A request's files, by what its variables call them. One that was refused fails the mutation that uses it.
pub type Uploads = HashMap<String, Result<Arc<Upload>>>;

pub enum Source {
    /// It has no name on disk, so that nothing is left even if the process is killed.
    Temporary(File),
    Path(PathBuf),
    Bytes(Arc<[u8]>),
}

impl Source {
    /// From the start, with its length. One reader at a time.
    pub(super) fn open(&self) -> io::Result<(Box<dyn Read + Send>, u64)> {
        let mut file = match self {
            Self::Bytes(bytes) => return Ok((Box::new(Cursor::new(bytes.clone())), bytes.len() as u64)),
            Self::Temporary(file) => file.try_clone()?,
            Self::Path(path) => File::open(path)?,
        };
        file.rewind()?;
        let length = file.metadata()?.len();
        Ok((Box::new(file.take(length)), length))
    }
}

pub struct Upload {
    pub(super) source: Source,
    name: Option<String>,
    facts: Facts,
}

impl Upload {
    /// Finds out what the file is. `name` is what its sender called it.
    pub async fn read(cms: &Cms, source: Source, name: Option<&str>) -> Result<Arc<Self>> {
        let (most_bytes, most_pixels) = (cms.0.files.options.upload_bytes, cms.0.files.options.image_pixels);
        // Some browsers send the whole path.
        let name =
            name.and_then(|name| name.rsplit(['/', '\\']).next()).filter(|name| !name.is_empty()).map(Into::into);
        let work = move |source: Source| {
            let (file, length) = source.open().map_err(cannot_read)?;
            if length > most_bytes {
                let message = format!("The file has {length} bytes: limits.upload_bytes is {most_bytes}.");
                return Err(Error::new(Code::LimitExceeded, message));
            }
            Ok(Arc::new(Self { facts: inspect(file, most_pixels)?, source, name }))
        };
        cms.0.files.inspectors.run(async { Ok(source) }, work).await
    }

    /// The same for a command, which has a transaction open.
    pub async fn read_in(ctx: &Context, source: Source) -> Result<Arc<Self>> {
        Self::read(&ctx.cms, source, None).await
    }

    /// Its bytes as they were sent, for a file that is to be read and not stored.
    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        Ok(self.source.open().map_err(cannot_read)?.0)
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.facts
    }
}

/// Fails unless the client has logged in, so that a stranger cannot fill even the temporary folder.
pub async fn admit_uploads(cms: &Cms, client: Arc<Client>) -> Result<()> {
    auth::require_somebody(cms, client).await
}

pub fn attach(client: &mut Client, uploads: Uploads) {
    client.uploads = uploads;
}

/// The file that came with the request under this key.
pub fn attached(ctx: &Context, key: &str) -> Result<Arc<Upload>> {
    let missing = || Err(Error::invalid("file", "must be a part of a multipart request, named in its `map`"));
    ctx.client().uploads.get(key).cloned().unwrap_or_else(missing)
}
