//! Markdown and HTML links as a file server needs them.
//!
//! It serves a page from a folder, where a relative link would start one level too deep. It minds case, and knows
//! nothing of where a content was written.

use std::sync::Arc;

use deckle_render::markup;

use crate::{
    Context, Result,
    link::{Base, written_from},
    page::{self, Content},
};

/// In an export, the source with each link to a public page spelt as that page's URL.
pub async fn with_page_urls(ctx: &Context, content: &Content, source: Arc<str>) -> Result<Arc<str>> {
    let Some(urls) = ctx.exporting().and_then(|exporting| exporting.urls.get()) else { return Ok(source) };
    let format = content.format().into();
    let addresses = page::convert(source.clone(), move |source| markup::addresses(source, format)).await?;
    let (base, mut is_changed) = (Base::content(ctx, content), false);
    let changed = markup::readdress(&source, &addresses, |address| {
        let target = base.address(ctx, address).filter(|_| !address.contains('['))?;
        let (site_id, url) = target.keys().iter().find_map(|key| urls.get(key))?;
        let new = written_from(content.page().section(), address, *site_id, url) + &target.suffix;
        is_changed |= new != address;
        (new != address).then_some(new)
    });
    Ok(if is_changed { changed.into() } else { source })
}
