//! The files that a request has saved. They enter the store just before the commit and under the write lock, so a
//! request that fails leaves none, and a purge never meets one whose row is still to come.

use std::{
    collections::BTreeMap,
    io::{Cursor, Read},
    sync::{Arc, Mutex, PoisonError},
};

use object_store::buffered::BufWriter;
use sha2::{Digest, Sha256};
use tokio::{io::AsyncWriteExt, task::spawn_blocking};

use super::{
    Files, Upload,
    files::{ORIGINALS, failure, place},
    inspect::{cannot_read, chunk, hexadecimal},
    location,
};
use crate::{Error, Result};

/// The files by digest, and the temporary folders that some of them lie in.
#[derive(Default)]
pub struct Pending(Mutex<BTreeMap<String, Arc<Upload>>>, Mutex<Vec<tempfile::TempDir>>);

impl crate::Context {
    /// An empty folder that is removed when the request ends, and so after its files have been stored.
    pub fn temporary_folder(&self) -> Result<std::path::PathBuf> {
        let folder = tempfile::tempdir().map_err(|error| Error::internal(format!("no temporary folder: {error}")))?;
        let path = folder.path().to_owned();
        self.files.1.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
        Ok(path)
    }
}

impl Pending {
    pub fn add(&self, upload: Arc<Upload>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(upload.facts().digest.clone(), upload);
    }

    /// Returns once the files are durable.
    pub async fn store(&self, files: &Files) -> Result<()> {
        let uploads = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        for (digest, upload) in uploads {
            let path = place(ORIGINALS, &digest);
            if files.stored(&path).await?.is_some_and(|found| found.size == upload.facts().bytes) {
                continue;
            }
            let mut writer = BufWriter::new(files.store().await?.clone(), path).with_max_concurrency(2);
            if let Err(error) = copy(upload, &mut writer).await {
                let _ = writer.abort().await;
                return Err(error);
            }
            writer.shutdown().await.map_err(failure)?;
        }
        Ok(())
    }
}

fn open(upload: &Upload) -> Result<Box<dyn Read + Send>> {
    let (mut file, _) = upload.source.open().map_err(cannot_read)?;
    if !upload.facts().is_located {
        return Ok(file);
    }
    let mut image = Vec::new();
    file.read_to_end(&mut image).map_err(cannot_read)?;
    Ok(Box::new(Cursor::new(location::remove(image)?.0)))
}

async fn copy(upload: Arc<Upload>, writer: &mut BufWriter) -> Result<()> {
    let (digest, mut hasher) = (upload.facts().digest.clone(), Sha256::new());
    let mut file = spawn_blocking(move || open(&upload)).await.map_err(Error::internal)??;
    loop {
        let read = move || {
            let bytes = chunk(&mut file).map_err(cannot_read)?;
            hasher.update(&bytes);
            Result::<_>::Ok((file, hasher, bytes))
        };
        let bytes;
        (file, hasher, bytes) = spawn_blocking(read).await.map_err(Error::internal)??;
        if bytes.is_empty() {
            break;
        }
        writer.put(bytes.into()).await.map_err(failure)?;
    }
    if hexadecimal(hasher) != digest {
        return Err(Error::conflict("A file was changed while it was being stored."));
    }
    Ok(())
}
