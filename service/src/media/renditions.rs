//! Resized images, which are made when first asked for and kept while their image has room.

use futures_util::TryStreamExt;
use img_parts::Bytes;
use object_store::{ObjectStoreExt, path::Path};

use super::{
    Body, Cut, Files, Size,
    files::{ORIGINALS, RENDITIONS, failure, place},
    resize::resize,
};
use crate::Result;

/// What the smallest rendition counts as, which bounds their number too.
const LEAST_BYTES: u64 = 128 << 10;

impl Files {
    pub async fn rendition(&self, digest: &str, source: Size, cut: Cut) -> Result<Body> {
        let path = Path::from(format!("{}/{cut}", place(RENDITIONS, digest)));
        if let Some(kept) = self.stored(&path).await? {
            return Ok(kept);
        }
        let turn = digest.get(..2).and_then(|start| u8::from_str_radix(start, 16).ok()).unwrap_or_default();
        let _turn = self.turns[usize::from(turn)].lock().await;
        if let Some(kept) = self.stored(&path).await? {
            return Ok(kept);
        }

        let (store, most_pixels) = (self.store().await?, self.options.image_pixels);
        let original =
            async { store.get(&place(ORIGINALS, digest)).await.map_err(failure)?.bytes().await.map_err(failure) };
        let made =
            self.resizers.run(original, move |original| resize(&original, cut, most_pixels).map(Bytes::from)).await?;
        if cut.is_standard(source) || self.has_room(digest, source, made.len() as u64).await? {
            let kept = store.put(&path, made.clone().into()).await;
            kept.map(drop).unwrap_or_else(|cause| tracing::warn!(%cause, "a resized image was not kept"));
        }
        Ok(Body::of(made))
    }

    /// Anyone can ask for any size, so those that are not standard share a budget.
    async fn has_room(&self, digest: &str, source: Size, bytes: u64) -> Result<bool> {
        let kept: Vec<_> =
            self.store().await?.list(Some(&place(RENDITIONS, digest))).try_collect().await.map_err(failure)?;
        let is_standard = |name: &str| Cut::parse(name, source).is_some_and(|cut| cut.is_standard(source));
        let others = kept.iter().filter(|file| !file.location.filename().is_some_and(is_standard));
        let used: u64 = others.map(|file| file.size).chain([bytes]).map(|size| size.max(LEAST_BYTES)).sum();
        Ok(used <= self.options.rendition_bytes)
    }
}
