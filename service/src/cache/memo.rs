//! Small things that many answers share, kept whether or not whole answers are.

use std::{
    collections::HashMap,
    sync::{Arc, PoisonError, RwLock},
};

use deckle_render::markup::{self, Format};
use moka::sync::Cache;
use sha2::{Digest, Sha256};

use super::{Basis, Key, Version};
use crate::{Context, Result, page::convert, user};

const MOST_NAMES: usize = 20_000;
const MOST_KEYS: usize = 500;
/// What an entry takes beside its text.
const ENTRY_BYTES: usize = 250;

pub(crate) struct Memo {
    /// By user, with what it was read from.
    names: RwLock<foldhash::HashMap<i64, (Arc<str>, Version)>>,
    /// By a digest of all that went into it, so it never goes stale. None is for HTML that sanitising left as it was.
    markup: Cache<[u8; 32], Option<Arc<str>>>,
    /// With its tags expanded, and so with what that has read.
    renders: Cache<[u8; 32], (Arc<str>, Arc<Basis>)>,
}

impl Memo {
    pub fn new(rendered_bytes: u64) -> Self {
        let weight = |bytes: usize| u32::try_from(bytes + ENTRY_BYTES).unwrap_or(u32::MAX);
        let markup =
            Cache::builder().weigher(move |_, html: &Option<Arc<str>>| weight(html.as_deref().map_or(0, str::len)));
        let renders = Cache::builder().weigher(move |_, it: &(Arc<str>, Arc<Basis>)| weight(it.0.len() + it.1.bytes()));
        let half = rendered_bytes / 2;
        Self {
            names: RwLock::default(),
            markup: markup.max_capacity(half).build(),
            renders: renders.max_capacity(half).build(),
        }
    }
}

impl Context {
    /// What anyone may know of these users.
    pub(crate) async fn names(&self, mut ids: Vec<i64>) -> Result<HashMap<i64, Arc<str>>> {
        let (shared, mut found) = (&self.cms.0, HashMap::new());
        self.depend_on([Key::Names]);
        // A writer must see its own changes, and nobody else may.
        if !self.is_writing() {
            let known = shared.memo.names.read().unwrap_or_else(PoisonError::into_inner);
            let holds = |version| shared.freshness.is_untouched(version, &[Key::All, Key::Names], true);
            let name = |id: &i64| known.get(id).filter(|(_, version)| holds(*version)).map(|(name, _)| name.clone());
            ids.retain(|id| name(id).map(|name| found.insert(*id, name)).is_none());
        }
        if ids.is_empty() {
            return Ok(found);
        }
        let loaded: Vec<(i64, Arc<str>)> =
            Box::pin(user::names(self, ids)).await?.into_iter().map(|(id, name)| (id, name.into())).collect();
        if !self.is_writing() {
            let version = Version { era: self.db.era, number: self.state.last_change };
            let mut known = shared.memo.names.write().unwrap_or_else(PoisonError::into_inner);
            if known.len() >= MOST_NAMES {
                known.clear();
            }
            known.extend(loaded.iter().map(|(id, name)| (*id, (name.clone(), version))));
        }
        found.extend(loaded);
        Ok(found)
    }

    pub(crate) fn rendered_before(&self, key: &[u8; 32]) -> Option<Arc<str>> {
        let (html, basis) = self.cms.0.memo.renders.get(key)?;
        let is_of_this_snapshot = basis.version.number <= self.state.last_change && basis.holds(&self.cms);
        is_of_this_snapshot.then(|| self.depend_on(basis.keys.iter().copied())).map(|()| html)
    }

    /// It counts as having read all that its request has so far, since they share what they load.
    pub(crate) fn keep_rendered(&self, key: [u8; 32], html: Arc<str>) {
        if let Some(basis) = self.basis().filter(|basis| basis.keys.len() <= MOST_KEYS) {
            self.cms.0.memo.renders.insert(key, (html, Arc::new(basis)));
        }
    }

    /// `markup::to_html`, which is not done again for the same source.
    pub(crate) async fn html_of(&self, source: Arc<str>, format: Format, trusted: bool) -> Result<Arc<str>> {
        if format == Format::Html && trusted {
            return Ok(source);
        }
        let digest = Sha256::new().chain_update([format as u8, trusted.into()]).chain_update(&*source).finalize();
        let (memo, key) = (&self.cms.0.memo.markup, digest.into());
        if let Some(html) = memo.get(&key) {
            return Ok(html.unwrap_or(source));
        }
        let html: Arc<str> =
            convert(source.clone(), move |source| markup::to_html(source, format, trusted)).await?.into();
        memo.insert(key, (html != source).then(|| html.clone()));
        Ok(html)
    }
}
