//! What a request has changed, as keys. They are stored with the last of its changes in the log.

use std::collections::{BTreeMap, BTreeSet};

use deckle_entities::{change, page};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::Key;
use crate::{Action, PageKind, Result, section::Tree};

/// Beyond this, everything counts as touched.
const MOST_KEYS: usize = 1000;
/// Marks a key of which only drafts have changed.
const DRAFT: char = '~';

/// By key, whether readers without a key to a section could notice.
#[derive(Default)]
pub(crate) struct Touched(BTreeMap<Key, bool>);

impl Touched {
    pub fn everything() -> Self {
        Self(BTreeMap::from([(Key::All, true)]))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, bool)> {
        self.0.iter().map(|(key, is_live)| (*key, *is_live))
    }

    pub fn add(&mut self, keys: impl IntoIterator<Item = Key>, is_live: bool) {
        for key in keys {
            if self.0.get(&Key::All) == Some(&true) {
                return;
            }
            *self.0.entry(key).or_default() |= is_live;
            if self.0.len() > MOST_KEYS || (key == Key::All && is_live) {
                *self = Self::everything();
            }
        }
    }

    fn add_page(&mut self, trees: [&Tree; 2], id: Option<i64>, section_id: Option<i64>, is_live: bool) {
        let sections = trees.into_iter().filter_map(|tree| tree.get(section_id?));
        self.add(sections.flat_map(|section| &section.lineage).copied().map(Key::Under), is_live);
        self.add(id.map(Key::Page).into_iter().chain(section_id.map(Key::In)).chain([Key::Pages]), is_live);
    }

    /// `trees` are those before and after the request.
    pub fn add_row(&mut self, trees: [&Tree; 2], before: &page::Model, after: &page::Model) {
        let is_live = before.live_revision_id.is_some() || after.live_revision_id.is_some();
        let is_new = before.draft_number == 0;
        let is_placed = is_new || place(before) != place(after);
        let is_noticed = before.live_revision_id != after.live_revision_id || (is_placed && (is_live || !is_new));
        for section_id in [before.section_id, after.section_id] {
            self.add_page(trees, Some(after.id), Some(section_id), is_noticed);
        }
        if is_placed {
            let is_shared = before.kind != PageKind::Page || after.kind != PageKind::Page;
            self.add([Key::Places].into_iter().chain(is_shared.then_some(Key::Shared)), is_noticed);
        }
    }

    pub fn add_sections(&mut self, [before, after]: [&Tree; 2]) {
        self.add([Key::Sections, Key::Pages], true);
        for old in before.all().filter(|old| after.get(old.id()).is_none_or(|new| new.row != old.row)) {
            self.add([Key::Section(old.id()), Key::Places, Key::Shared], true);
        }
    }

    /// An action is listed as harmless only if no answer that may be cached shows it.
    pub fn add_change(&mut self, trees: [&Tree; 2], change: &change::Model) {
        use Action::*;
        let mut page = |is_live| {
            for section_id in [change.section_id, change.from_section_id] {
                self.add_page(trees, change.page_id, section_id, is_live);
            }
        };
        match change.action {
            PageCreated | PageRevised | AssetAdded | AssetChanged | AssetDeleted => page(false),
            PagePublished => page(true),
            PageUpdated | PageUnpublished | PageMoved | PageTrashed | PageRestored | RedirectAdded
            | RedirectRemoved => {
                page(true);
                self.add([Key::Places], true);
            }
            UserUpdated | UserDeleted => self.add([Key::Names], true),
            MessageSaved | MessageDeleted => self.add([Key::Messages], true),
            SearchReindexed => self.add([Key::Pages], true),
            PagePurged | SectionPurged | ContentTypeCreated | ContentTypeUpdated | ContentTypeDeleted => {
                self.add([Key::All], true);
            }
            // The trees tell of these.
            SectionCreated | SectionUpdated | SectionMoved | SectionTrashed | SectionRestored | SectionTakenOffline
            | SectionPutOnline => {}
            // Rights are part of what an answer is kept under. This is for the API tokens that are known.
            KeyGranted | KeyRevoked | ApiTokenRevoked => self.add([Key::Names], false),
            UserCreated | PasswordChanged | ApiTokenCreated => {}
            FilesPurged | ScheduleSet | ScheduleCancelled | ScheduleFailed | ReleaseSaved | ReleasePublished
            | ReleaseRolledBack | ReleaseDeleted | PreviewTokenCreated | PreviewTokenRevoked | TaskSaved
            | TaskDeleted | WebhookCreated | WebhookUpdated | WebhookDeleted | WebhookReplayed => {}
        }
    }

    pub fn to_stored(&self) -> String {
        let word = |(key, is_live): (Key, bool)| if is_live { key.to_string() } else { format!("{DRAFT}{key}") };
        self.iter().map(word).collect::<Vec<_>>().join(" ")
    }

    /// What the requests have touched that hold the changes after `from`, up to `to`.
    pub async fn between(db: &impl ConnectionTrait, from: i64, to: i64) -> Result<Self> {
        use change::{Column, Entity};
        let ends = || {
            let all = Entity::find().select_only().columns([Column::Number, Column::Touched]);
            all.filter(Column::Touched.is_not_null()).order_by_asc(Column::Number)
        };
        let within = ends().filter(Column::Number.gt(from)).filter(Column::Number.lte(to));
        let mut rows: Vec<(i64, String)> = within.limit(MOST_KEYS as u64).into_tuple().all(db).await?;
        if rows.len() < MOST_KEYS && rows.last().is_none_or(|(number, _)| *number < to) {
            rows.extend(ends().filter(Column::Number.gt(to)).into_tuple::<(i64, String)>().one(db).await?);
        }
        // Too many, or written by a release that noted no keys.
        if rows.last().is_none_or(|(number, _)| *number < to) {
            return Ok(Self::everything());
        }
        let mut touched = Self::default();
        for word in rows.iter().flat_map(|(_, words)| words.split_whitespace()) {
            touched.add([Key::parse(word.trim_start_matches(DRAFT))], !word.starts_with(DRAFT));
        }
        Ok(touched)
    }
}

/// The row without what a new revision or its publication changes.
fn place(row: &page::Model) -> page::Model {
    page::Model {
        draft_revision_id: 0,
        draft_number: 0,
        draft_sort_title: String::new(),
        draft_updated_at: 0,
        live_revision_id: row.live_revision_id.and(Some(0)),
        live_number: None,
        live_sort_title: String::new(),
        live_updated_at: 0,
        ..row.clone()
    }
}

/// The surrogate keys that a CDN should purge for the changes after `from`, up to `to`.
pub(crate) async fn public_keys_between(db: &impl ConnectionTrait, from: i64, to: i64) -> Result<BTreeSet<String>> {
    let touched = Touched::between(db, from, to).await?;
    Ok(touched.iter().filter(|(_, is_live)| *is_live).map(|(key, _)| key.to_string()).collect())
}
