//! Markdown and HTML that name an asset by its file name alone, as in `![The wheel](wheel.jpg)`.

use std::{
    collections::BTreeMap,
    sync::{Arc, LazyLock},
};

use deckle_render::markup;
use regex::Regex;

use super::{Asset, Rendition, named_counting};
use crate::{
    Context, Result,
    page::{self, Content, Page},
};

/// The statements that one content may cause for single names.
const MOST_STATEMENTS: usize = 500;

/// Most contents name no file, and this tells so without parsing them.
static MAY_NAME_A_FILE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(\]\(|\]:|(?i:src|href|poster)\s*=)\s*[<"']?(\./)?[^\n/:#?"'>\[]+\.[0-9A-Za-z]"#)
        .expect("the pattern is valid")
});

/// The file name in an address that has no more than that, and its fragment.
fn split(address: &str) -> Option<(&str, &str)> {
    let (name, fragment) = address.split_at(address.find('#').unwrap_or(address.len()));
    let name = name.strip_prefix("./").unwrap_or(name);
    (name.contains('.') && !name.contains(['/', ':', '?'])).then_some((name, fragment))
}

/// The asset that an address in the page's content stands for.
pub async fn embedded(ctx: &Context, page: &Page, address: &str, statements: &mut usize) -> Result<Option<Asset>> {
    match split(address) {
        Some((name, _)) => named_counting(ctx, page, name, true, statements).await,
        None => Ok(None),
    }
}

/// The content's source, with each such name replaced by the asset's URL.
pub async fn with_urls(ctx: &Context, content: &Content) -> Result<Arc<str>> {
    let (source, format) = (content.source(ctx).await?, content.format().into());
    if !MAY_NAME_A_FILE.is_match(&source) {
        return Ok(source);
    }
    let addresses = page::convert(source.clone(), move |source| markup::addresses(source, format)).await?;
    let (mut urls, mut statements) = (BTreeMap::new(), 0);
    for address in &addresses {
        if statements < MOST_STATEMENTS
            && let Some(asset) = embedded(ctx, content.owner(), &address.text, &mut statements).await?
        {
            let fragment = split(&address.text).unwrap_or_default().1;
            urls.insert(address.text.as_str(), asset.url(ctx, &Rendition::default())? + fragment);
        }
    }
    if urls.is_empty() {
        return Ok(source);
    }
    Ok(markup::readdress(&source, &addresses, |address| urls.get(address).cloned()).into())
}
