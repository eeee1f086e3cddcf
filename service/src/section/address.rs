//! Base URLs, and the way from a public address to a path.

use std::sync::Arc;

use url::Url;

use super::{Section, Tree};
use crate::{Error, Path, Result};

/// A public address as it is compared. The scheme is left out, so that `http` finds an `https` site.
#[derive(PartialEq)]
pub(super) struct Address {
    /// Host and port; none for an address that is only a path.
    origin: Option<(String, Option<u16>)>,
    path: Path,
}

impl Address {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.starts_with('/') && !text.starts_with("//") {
            let path = text.split(['?', '#']).next().unwrap_or_default();
            return Ok(Self { origin: None, path: Path::parse(path)? });
        }
        let url = absolute(text)?;
        let origin = url.host_str().map(|host| (host.to_owned(), url.port()));
        Ok(Self { origin, path: Path::parse(url.path())? })
    }

    pub fn of(site: &Section) -> Option<Self> {
        Self::parse(site.url()).ok()
    }

    /// The site that serves this address: the one whose base URL matches most of it.
    pub fn site<'a>(&self, sites: impl Iterator<Item = &'a Arc<Section>>) -> Option<(&'a Arc<Section>, Self)> {
        sites
            .filter_map(|site| Some((site, Self::of(site)?)))
            .filter(|(site, base)| {
                let same_origin =
                    if self.origin.is_some() { base.origin == self.origin } else { site.path().is_root() };
                same_origin && base.path.contains(&self.path)
            })
            .max_by_key(|(_, base)| base.path.key().len())
    }
}

fn absolute(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| "must be an address that starts with http:// or https://".into())
}

/// The base URL in its usual spelling, without a final slash.
pub(super) fn parse_base_url(text: &str) -> Result<String, String> {
    let url = absolute(text)?;
    if url.query().is_some() || url.fragment().is_some() || !url.username().is_empty() || url.password().is_some() {
        return Err("must have no query, fragment or credentials".into());
    }
    Address::parse(text)?;
    Ok(url.as_str().trim_end_matches('/').into())
}

/// The path in the tree that a URL stands for, if some site serves it.
pub fn locate_url(tree: &Tree, url: &str) -> Result<Option<Path>> {
    let address = Address::parse(url).map_err(|message| Error::invalid("url", message))?;
    let Some((site, base)) = address.site(tree.sites()) else { return Ok(None) };
    let path = site.path().join(&address.path.below(&base.path));
    // What lies in a standalone section further down is served at that section's address only.
    Ok((tree.nearest(&path)?.site_id == site.id()).then_some(path))
}
