//! The assets that tags name.

use deckle_render::{
    Cost, Result,
    host::{File, Place, Target},
};

use super::{Site, site::page_at};
use crate::asset::{self, Rendition};

impl Site<'_> {
    /// A name alone is looked for as a content is. After a page's path, it is one of that page's own.
    pub async fn asset(&self, from: &Place, target: Target<'_>) -> Result<Option<File>> {
        let (path, name) = target.text.split_at(target.text.rfind('/').map_or(0, |slash| slash + 1));
        let page = if path.is_empty() {
            page_at(from).cloned()
        } else {
            self.follow(from, Target { text: path, ..target }).await?
        };
        let (Some(page), mut statements) = (page, 0) else { return Ok(None) };
        let found = asset::named_counting(self.ctx, &page, name, path.is_empty(), &mut statements).await?;
        self.meter.spend(Cost::Lookups, statements)?;
        let Some(asset) = found else { return Ok(None) };
        let whole = Rendition::default();
        Ok(Some(File {
            name: asset.name().into(),
            url: asset.url(self.ctx, &whole)?,
            srcset: asset.srcset(self.ctx, &whole)?,
            size: asset.width().zip(asset.height()),
            alt: asset.alt().map(Into::into),
            is_image: asset.media_type().starts_with("image/"),
        }))
    }
}
