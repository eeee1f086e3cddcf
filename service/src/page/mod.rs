//! Pages, their revisions and their content.

mod archive;
mod batch;
mod cohort;
mod content;
mod copy;
mod copy_all;
pub mod data;
mod diff;
mod draft;
mod filter;
mod find;
mod handlers;
mod input;
mod list;
mod place;
mod publish;
mod relocate;
mod retemplate;
mod revert;
mod revising;
mod revision;
mod rulings;
mod save;
mod select;
mod selection;
mod settings;
mod shown;
mod stages;
mod start;
mod template;
mod translation;
mod untranslated;
mod vouch;

use std::sync::Arc;

use deckle_entities::page::{self, UNSET};

use crate::{Access, Error, PageKind, Result, Sharing, Time, clock, path::INDEX, section::Section};
pub use archive::{Archive, MonthCount, TagCount, archive};
pub use batch::{Linked, at_paths, linked, require_editor, with_ids};
pub(crate) use cohort::{Cohort, RecentTexts, related};
pub use content::{Content, Format, content, contents};
pub(crate) use content::{Entry as StoredContent, convert, stored_content};
pub(crate) use copy::Copies;
pub use copy::copy;
pub(crate) use copy_all::{copy_all, originals};
pub use diff::{ContentChange, Diff, FieldChange, diff};
pub use filter::{Filter, TextFilter, TimeFilter};
pub use find::find;
pub(crate) use find::{newest, resolve_for, row_at, row_by_id};
pub(crate) use handlers::amend;
pub use input::{Carried, ContentInput, PageInput};
pub(crate) use list::fetch as list_where;
pub use list::{Order, list, list_in, none_exist, usable_in};
pub(crate) use place::Place;
pub use publish::{publish, unpublish};
pub(crate) use publish::{require_publishable, set_live};
pub use relocate::move_to;
pub(crate) use retemplate::drop_templates;
pub use revert::revert;
pub(crate) use revising::Revising;
pub use revision::revisions;
pub(crate) use revision::{index as index_revision, indexed as indexed_revision};
pub(crate) use rulings::{Rulings, apply as is_ruled, rulings_on_all};
pub use save::{Origin, Save, save};
pub(crate) use select::{Loaded, column, load, load_ids, load_placed, readable, under};
pub(crate) use stages::LastSaved;
pub(crate) use stages::both_stages;
pub use start::start;
pub(crate) use template::{SectionTemplates, choose_template, serves, suppliers};
pub use template::{section_template, template};
pub use translation::translations;
pub use untranslated::{Gap, Untranslated, untranslated};
pub use vouch::Vouched;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Published,
    /// The newest revision, for those who hold a key.
    Draft,
}

/// How pages are being looked at. Whatever is reached from a page is looked at in the same way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub(crate) stage: Stage,
    pub(crate) locale: Option<String>,
}

impl View {
    pub fn new(stage: Stage, locale: Option<&str>) -> Result<Self> {
        Ok(Self { stage, locale: crate::locale::argument(locale)? })
    }

    pub fn at(stage: Stage) -> Self {
        Self { stage, locale: None }
    }
}

/// A page at one revision, which the caller may read.
#[derive(Clone)]
pub struct Page {
    data: Arc<Loaded>,
    cohort: Arc<Cohort>,
}

impl Page {
    pub(crate) fn row(&self) -> &page::Model {
        &self.data.row
    }

    pub(crate) fn stored_revision(&self) -> &deckle_entities::revision::Model {
        &self.data.revision
    }

    pub(crate) fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    pub fn view(&self) -> &View {
        &self.cohort.view
    }

    pub fn id(&self) -> i64 {
        self.row().id
    }

    pub fn kind(&self) -> PageKind {
        self.row().kind
    }

    pub fn name(&self) -> &str {
        &self.row().name
    }

    pub fn is_index(&self) -> bool {
        self.name() == INDEX
    }

    pub fn path(&self) -> &str {
        &self.row().path
    }

    pub fn url(&self) -> String {
        url(self.section(), self.name())
    }

    pub fn section(&self) -> &Arc<Section> {
        &self.data.section
    }

    pub fn locale(&self) -> &str {
        self.row().locale.as_deref().unwrap_or(self.section().locale())
    }

    /// The strictest setting on the page and the sections above it.
    pub fn access(&self) -> Access {
        self.row().access.max(self.section().access())
    }

    pub fn own_access(&self) -> Access {
        self.row().access
    }

    pub fn sharing(&self) -> Option<Sharing> {
        (self.kind() != PageKind::Page).then_some(self.row().sharing)
    }

    pub fn position(&self) -> Option<i32> {
        self.row().position.try_into().ok()
    }

    pub fn in_menu(&self) -> bool {
        self.row().in_menu
    }

    pub fn is_searchable(&self) -> bool {
        self.row().searchable
    }

    pub fn title(&self) -> &str {
        &self.data.revision.title
    }

    pub fn description(&self) -> Option<&str> {
        self.data.revision.description.as_deref()
    }

    pub fn tags(&self) -> Result<Vec<String>> {
        serde_json::from_str(&self.data.revision.tags).map_err(Error::internal)
    }

    pub fn attributes(&self) -> Result<Option<serde_json::Value>> {
        self.data.revision.attributes.as_deref().map(serde_json::from_str).transpose().map_err(Error::internal)
    }

    pub fn revision(&self) -> i32 {
        self.data.revision.number
    }

    pub fn live_revision(&self) -> Option<i32> {
        self.row().live_number
    }

    pub fn published_at(&self) -> Option<Time> {
        Some(self.row().published_at).filter(|time| *time != UNSET).map(clock::from_stored)
    }

    /// When this revision was saved.
    pub fn updated_at(&self) -> Time {
        clock::from_stored(self.data.revision.created_at)
    }
}

pub(crate) fn url(section: &Section, name: &str) -> String {
    if name == INDEX { section.url().into() } else { section.url_of(name) }
}
