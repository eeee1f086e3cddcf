//! The store. A file is named by its digest, so equal files are one and none ever changes.

use std::{fmt::Display, ops::Range, sync::Arc, time::Duration};

use futures_util::{
    StreamExt, TryStreamExt,
    stream::{self, BoxStream},
};
use img_parts::Bytes;
use object_store::{GetOptions, ObjectStore, ObjectStoreExt, path::Path};
use tokio::sync::{Mutex, OnceCell, Semaphore};

use super::{Options, connect::connect};
use crate::{Error, Result, Trouble};

pub const ORIGINALS: &str = "originals";
pub const RENDITIONS: &str = "renditions";
/// Every use of a file begins by asking for its size, which unlike a transfer is never long.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);

pub struct Files {
    pub(super) options: Options,
    /// Opened at first use, so that a site without files needs no folder for them.
    store: OnceCell<Arc<dyn ObjectStore>>,
    /// Bounds the images in memory, and leaves a core for requests.
    pub(super) resizers: Workers,
    /// Apart from those, so that readers who ask for sizes cannot hold up an upload.
    pub(super) inspectors: Workers,
    /// By the first byte of an image's digest, the turn to resize it.
    pub(super) turns: Vec<Mutex<()>>,
}

pub fn failure(cause: impl Display) -> Error {
    Trouble::with_files(format!("the file store failed: {cause}"))
}

/// Below `area`, spread over 256 folders.
pub fn place(area: &str, digest: &str) -> Path {
    Path::from(format!("{area}/{}/{digest}", digest.get(..2).unwrap_or_default()))
}

impl Files {
    pub fn new(options: Options) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = || Workers(Arc::new(Semaphore::new((cores - 1).clamp(1, 4))));
        let turns = (0..256).map(|_| Mutex::new(())).collect();
        Self { options, store: OnceCell::new(), resizers: workers(), inspectors: workers(), turns }
    }

    pub(super) async fn store(&self) -> Result<&Arc<dyn ObjectStore>> {
        self.store.get_or_try_init(|| async { connect(&self.options.storage) }).await
    }

    /// None for a bucket.
    pub fn folder(&self) -> Option<&std::path::Path> {
        match &self.options.storage {
            super::Storage::Folder(folder) => Some(folder),
            super::Storage::S3(_) => None,
        }
    }

    /// Fails unless the store can be read. It writes nothing, and makes no folder.
    pub async fn probe(&self) -> Result<()> {
        if let Some(folder) = self.folder() {
            return match tokio::fs::read_dir(folder).await {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound && !self.store.initialized() => Ok(()),
                outcome => outcome.map(drop).map_err(|error| failure(format!("{}: {error}", folder.display()))),
            };
        }
        // Asking for one object would not tell a missing object from a missing bucket.
        let nothing = Path::from("probe");
        self.store().await?.list_with_delimiter(Some(&nothing)).await.map(drop).map_err(failure)
    }

    pub(super) async fn stored(&self, path: &Path) -> Result<Option<Body>> {
        let store = self.store().await?;
        let answer = match self.folder() {
            Some(_) => store.head(path).await,
            None => tokio::time::timeout(LONGEST_SILENCE, store.head(path))
                .await
                .map_err(|_| failure(format!("no answer within {LONGEST_SILENCE:?}")))?,
        };
        match answer {
            Ok(found) => Ok(Some(Body { size: found.size, place: Place::Stored(store.clone(), path.clone()) })),
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            Err(error) => Err(failure(error)),
        }
    }

    /// None for an original that is missing. It creates no folder.
    pub async fn size_of(&self, digest: &str) -> Result<Option<u64>> {
        if self.folder().is_some_and(|folder| !folder.exists()) {
            return Ok(None);
        }
        Ok(self.stored(&place(ORIGINALS, digest)).await?.map(|body| body.size))
    }

    pub async fn original(&self, digest: &str) -> Result<Body> {
        let path = place(ORIGINALS, digest);
        self.stored(&path).await?.ok_or_else(|| Error::internal(format!("{path} is missing from the file store")))
    }
}

pub(super) struct Workers(Arc<Semaphore>);

impl Workers {
    /// Runs the work off the async workers, once it is its turn. `input` is loaded only then.
    pub async fn run<I: Send + 'static, T: Send + 'static>(
        &self,
        input: impl Future<Output = Result<I>>,
        work: impl FnOnce(I) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let permit = self.0.clone().acquire_owned().await.map_err(Error::internal)?;
        let input = input.await?;
        // The thread holds the permit, since it goes on when the caller hangs up.
        let task = tokio::task::spawn_blocking(move || (work(input), permit).0);
        task.await.map_err(Error::internal)?
    }
}

/// Bytes that are ready to be read.
pub struct Body {
    pub size: u64,
    place: Place,
}

enum Place {
    Stored(Arc<dyn ObjectStore>, Path),
    Memory(Bytes),
}

impl Body {
    pub(super) fn of(bytes: Bytes) -> Self {
        Self { size: bytes.len() as u64, place: Place::Memory(bytes) }
    }

    /// `range` must lie within the size.
    pub async fn read(self, range: Range<u64>) -> Result<BoxStream<'static, Result<Bytes>>> {
        Ok(match self.place {
            _ if range.is_empty() => stream::empty().boxed(),
            Place::Memory(bytes) => stream::iter([Ok(bytes.slice(range.start as usize..range.end as usize))]).boxed(),
            Place::Stored(store, path) => {
                let options = GetOptions { range: Some(range.into()), ..GetOptions::default() };
                store.get_opts(&path, options).await.map_err(failure)?.into_stream().map_err(failure).boxed()
            }
        })
    }
}
