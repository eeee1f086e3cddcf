//! Original files by their digest alone, for dumps.

use std::io::Read;

use object_store::buffered::BufWriter;
use sha2::{Digest, Sha256};
use tokio::io::AsyncWriteExt;

use super::{
    Body, Files,
    files::{ORIGINALS, failure, place},
    inspect::{cannot_read, chunk, hexadecimal},
};
use crate::{Error, Result};

impl Files {
    pub async fn original_if_stored(&self, digest: &str) -> Result<Option<Body>> {
        self.stored(&place(ORIGINALS, digest)).await
    }

    /// Stores the bytes as they are, unless the store has them. The caller holds the write lock.
    pub async fn restore(&self, digest: &str, size: u64, bytes: impl Read) -> Result<()> {
        if self.original_if_stored(digest).await?.is_some_and(|found| found.size == size) {
            return Ok(());
        }
        let mut writer = BufWriter::new(self.store().await?.clone(), place(ORIGINALS, digest)).with_max_concurrency(2);
        if let Err(error) = copy(bytes, digest, &mut writer).await {
            let _ = writer.abort().await;
            return Err(error);
        }
        writer.shutdown().await.map_err(failure)
    }
}

async fn copy(mut source: impl Read, digest: &str, writer: &mut BufWriter) -> Result<()> {
    let mut hasher = Sha256::new();
    loop {
        let bytes = chunk(&mut source).map_err(cannot_read)?;
        if bytes.is_empty() {
            break;
        }
        hasher.update(&bytes);
        writer.put(bytes.into()).await.map_err(failure)?;
    }
    if hexadecimal(hasher) != digest {
        return Err(Error::conflict("A file was changed while it was being stored."));
    }
    Ok(())
}
