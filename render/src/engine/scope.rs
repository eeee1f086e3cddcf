//! What tags can change for those that follow them.

use std::sync::Arc;

use crate::host::Place;

#[derive(Clone)]
pub struct Scope {
    pub place: Arc<Place>,
    pub base: Option<Base>,
    /// The path of the section that `[nav]` walks.
    pub navigators: Option<String>,
    pub unbound: Vec<String>,
}

/// A base URL from `[newsite]`.
#[derive(Clone)]
pub struct Base {
    /// Without a final slash.
    pub url: Arc<str>,
    /// Whether a trusted content set it.
    pub trusted: bool,
}

impl Scope {
    pub fn at(place: Arc<Place>) -> Self {
        Self { place, base: None, navigators: None, unbound: Vec::new() }
    }

    pub fn is_on(&self, plugin: &str) -> bool {
        !self.unbound.iter().chain(&self.place.absent_plugins).any(|name| name == plugin)
    }

    /// An address within the current site, under the base URL that is in force. Any other stays as it is.
    pub fn address(&self, url: &str) -> String {
        let within = url.strip_prefix(&self.place.site_url).filter(|rest| rest.is_empty() || rest.starts_with('/'));
        match (&self.base, within) {
            (Some(base), Some(rest)) => format!("{}{rest}", base.url),
            _ => url.into(),
        }
    }
}
