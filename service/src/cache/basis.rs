//! What an answer was made from.

use std::collections::BTreeSet;

use super::{Key, freshness::Version, sql};
use crate::{Caller, Cms, Context, section::Section};

/// With more keys than this, a header would be too long for common proxies.
const MOST_SURROGATE_KEYS: usize = 150;

/// The keys that a transaction has read, and those that it has written behind its log's back.
#[derive(Default)]
pub(crate) struct Footprint {
    read: BTreeSet<Key>,
    is_unknown: bool,
    pub written: BTreeSet<Key>,
}

impl Footprint {
    pub fn depend_on(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.read.extend(keys);
    }

    /// For what changes with every write, or without any.
    pub fn depend_on_anything(&mut self) {
        self.is_unknown = true;
    }

    pub fn note_query(&mut self, sql: &str) {
        self.is_unknown = self.is_unknown || !sql::reads_only_content(sql);
        self.read.insert(Key::Pages);
    }

    pub fn note_write(&mut self, sql: &str) {
        self.written.extend(sql::touched_by(sql));
    }
}

pub struct Basis {
    pub(super) version: Version,
    pub(super) keys: Box<[Key]>,
    sees_drafts: bool,
}

impl Basis {
    /// Whether nothing that it read has changed, as far as this server has followed the log.
    pub fn holds(&self, cms: &Cms) -> bool {
        cms.0.freshness.is_untouched(self.version, &self.keys, self.sees_drafts)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.keys)
    }

    pub fn surrogate_keys(&self) -> Vec<String> {
        let widest = [Key::All, Key::Pages, Key::Names, Key::Messages];
        let keys: &[Key] = if self.keys.len() <= MOST_SURROGATE_KEYS { &self.keys } else { &widest };
        keys.iter().map(Key::to_string).collect()
    }
}

impl Context {
    pub(crate) fn depend_on(&self, keys: impl IntoIterator<Item = Key>) {
        if !self.is_writing() {
            self.db.footprint().depend_on(keys);
        }
    }

    /// A section inherits from all above it.
    pub(crate) fn depend_on_section(&self, section: &Section) {
        self.depend_on(section.lineage.iter().copied().map(Key::Section));
    }

    /// None if the answer must not be given again.
    pub fn basis(&self) -> Option<Basis> {
        let footprint = self.db.footprint();
        if self.is_writing() || footprint.is_unknown || !self.visit().is_cacheable() {
            return None;
        }
        let keys =
            [Key::All].into_iter().chain(footprint.read.iter().copied().filter(|key| *key != Key::All)).collect();
        let version = Version { era: self.db.era, number: self.state.last_change };
        Some(Basis { version, keys, sees_drafts: self.caller().has_any_key() })
    }
}

impl Caller {
    /// All that an answer can depend on in its caller. It is empty for a visitor.
    pub fn fingerprint(&self) -> Option<Vec<u8>> {
        let user = match self {
            Self::Anonymous { memberships } if memberships.is_empty() => return Some(Vec::new()),
            Self::Anonymous { .. } => None,
            Self::User(identity) => Some(identity),
            Self::Preview(_) | Self::Operator => return None,
        };
        let rights = user.map(|it| {
            let keys: BTreeSet<_> = it.keys.iter().map(|key| (key.section_id, key.permission as u8)).collect();
            (it.user.id, it.user.realm, it.user.role as u8, &it.user.login, &it.user.name, keys)
        });
        serde_json::to_vec(&(rights, self.memberships())).ok()
    }
}
