//! Sections: the folders of the tree.

mod address;
mod copy;
mod create;
mod find;
pub(crate) mod handlers;
mod offline;
mod relocate;
mod save;
mod template;
mod tree;

use deckle_entities::section;

use crate::{Access, Context, Path, Permission, Result, SectionKind, locale};
pub(crate) use address::locate_url;
pub use copy::copy;
pub(crate) use create::{create_root, ensure};
pub use find::{Lookup, ancestors, children, find, parent};
pub(crate) use find::{follow, resolve};
pub use offline::{put_online, take_offline};
pub use relocate::move_to;
pub(crate) use relocate::{prepare_destination, repath_pages};
pub use save::{SectionInput, save};
pub use template::set_template;
pub(crate) use tree::Tree;

/// A section, with what it inherits from those above it.
#[derive(Debug)]
pub struct Section {
    pub(crate) row: section::Model,
    /// The ids from the root down to this section.
    pub(crate) lineage: Vec<i64>,
    /// The nearest section, this one included, that sets MEMBERS.
    pub(crate) members_of: Option<i64>,
    /// The nearest standalone section, this one included, or else the root.
    pub(crate) site_id: i64,
    pub(crate) render: crate::render::Overrides,
    path: Path,
    url: String,
    /// The strictest setting on it and above it, whether or not it is offline.
    pub(crate) set_access: Access,
    is_offline: bool,
    locale: String,
    /// The plug-ins that it and the sections above it enable.
    plugins: Vec<String>,
}

impl Section {
    fn new(row: section::Model, parent: Option<&Self>) -> Self {
        let starts_site = row.kind == SectionKind::Standalone;
        let (site_id, url) = match parent {
            Some(parent) if !starts_site => (parent.site_id, parent.url_of(&row.name)),
            _ => (row.id, row.base_url.clone().unwrap_or_else(|| "/".into())),
        };
        let inherited_locale = parent.map_or(locale::DEFAULT, Self::locale);
        Self {
            lineage: parent.iter().flat_map(|parent| &parent.lineage).copied().chain([row.id]).collect(),
            members_of: if row.access == Access::Members { Some(row.id) } else { parent.and_then(|it| it.members_of) },
            plugins: parent.iter().flat_map(|it| it.plugins.iter().cloned()).chain(own_plugins(&row)).collect(),
            render: parent.map_or(&Default::default(), |parent| &parent.render).and(row.render.as_deref()),
            site_id,
            path: parent.map_or_else(Path::root, |parent| parent.path.child(&row.name)),
            url,
            set_access: row.access.max(parent.map_or(Access::Public, |parent| parent.set_access)),
            is_offline: row.offline_since.is_some() || parent.is_some_and(Self::is_offline),
            locale: row.locale.as_deref().unwrap_or(inherited_locale).into(),
            row,
        }
    }

    pub fn id(&self) -> i64 {
        self.row.id
    }

    pub fn name(&self) -> &str {
        &self.row.name
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// The URL of the page or native section called `name` in this section.
    pub(crate) fn url_of(&self, name: &str) -> String {
        format!("{}{}", self.url.trim_end_matches('/'), Path::root().child(name).encoded())
    }

    pub fn base_url(&self) -> Option<&str> {
        self.row.base_url.as_deref()
    }

    pub fn title(&self) -> &str {
        self.row.title.as_deref().unwrap_or(if self.path.is_root() { "Home" } else { &self.row.name })
    }

    pub fn description(&self) -> Option<&str> {
        self.row.description.as_deref()
    }

    pub fn kind(&self) -> SectionKind {
        self.row.kind
    }

    /// The strictest setting on this section and those above it. While it is offline, only keys let anybody in.
    pub fn access(&self) -> Access {
        if self.is_offline { Access::Editors } else { self.set_access }
    }

    /// Whether it, or a section above it, has been taken offline.
    pub fn is_offline(&self) -> bool {
        self.is_offline
    }

    /// When this section itself was taken offline.
    pub fn offline_since(&self) -> Option<crate::Time> {
        self.row.offline_since.map(crate::clock::from_stored)
    }

    pub fn own_access(&self) -> Access {
        self.row.access
    }

    pub fn locale(&self) -> &str {
        &self.locale
    }

    /// The plug-ins that it enables itself.
    pub fn own_plugins(&self, ctx: &Context) -> Result<Vec<String>> {
        ctx.caller().require(Permission::Read, self, "see a section's plug-ins")?;
        Ok(own_plugins(&self.row).collect())
    }

    pub(crate) fn enables(&self, plugin: &str) -> bool {
        self.plugins.iter().any(|name| name == plugin)
    }

    pub(crate) fn is_trashed(&self) -> bool {
        self.row.trash_id != 0
    }

    /// Whether this is the section `id` or lies below it.
    pub(crate) fn is_within(&self, id: i64) -> bool {
        self.lineage.contains(&id)
    }
}

fn own_plugins(row: &section::Model) -> impl Iterator<Item = String> {
    row.plugins.iter().flat_map(|names| names.split(' ')).map(str::to_owned)
}
