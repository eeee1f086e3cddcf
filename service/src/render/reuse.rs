//! A render that has been done before, for this kind of caller and from content that has not changed since.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::{Rendered, Site, site};
use crate::{
    Context, Result,
    page::{Content, Page},
};

/// Longer ones are done again, so that they count against their request's bounds.
const LONGEST: usize = 256 << 10;

/// Renders the content on the page that it was asked of.
pub(super) async fn render(ctx: &Context, content: &Content) -> Result<Rendered> {
    let key = key(ctx, content);
    if let Some(html) = key.and_then(|key| ctx.rendered_before(&key)) {
        return Ok(Rendered { html, ..Rendered::default() });
    }
    let (page, source) = (content.page(), site::source(ctx, content.clone()).await?);
    let rendered = Site::new(ctx, page.view())?.render(source, Some(page.clone()), &Default::default()).await?;
    let is_plain = rendered.diagnostics.is_empty() && rendered.plain.is_none() && rendered.html.len() <= LONGEST;
    if let Some(key) = key.filter(|_| is_plain) {
        ctx.keep_rendered(key, Arc::clone(&rendered.html));
    }
    Ok(rendered)
}

/// None where more goes into it: handlers share values within a request, and an export notes what it links to.
fn key(ctx: &Context, content: &Content) -> Option<[u8; 32]> {
    if ctx.has_handlers() || ctx.is_writing() || ctx.exporting().is_some() {
        return None;
    }
    let at = |page: &Page| (page.id(), page.revision(), page.view().stage as u8, page.view().locale.clone());
    let what = (at(content.page()), at(content.owner()), content.name(), content.digest(), content.is_trusted());
    let caller = ctx.caller().fingerprint()?;
    Some(Sha256::new().chain_update(serde_json::to_vec(&what).ok()?).chain_update(caller).finalize().into())
}
