//! What reading a folder gives.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use deckle_render::markup::{self, Format};
use serde_json::{Map, Value};

use super::{OwnAsset, SectionFile, SourceContent, SourceType, settings::PageSettings};

/// A folder's content. Paths start with `/`, which stands for the root of the import.
#[derive(Debug, Clone, PartialEq)]
pub struct Site {
    /// The root and every section that holds a page, in the order of their paths, so parents come first.
    pub sections: Vec<SourceSection>,
    /// In the order of their paths, so an index page comes before the rest of its section.
    pub pages: Vec<SourcePage>,
    /// Those that belong to no page.
    pub assets: Vec<SourceAsset>,
    pub warnings: Vec<Fault>,
    /// Files that are neither pages nor assets, and folders that were not entered. Hidden ones are not listed.
    pub skipped: Vec<PathBuf>,
    /// By the section's path.
    pub section_files: BTreeMap<String, SectionFile>,
    pub types: Vec<SourceType>,
    /// The name of a file that would make another folder read as this generator's too.
    pub generator_sign: Option<&'static str>,
}

impl Site {
    /// All that were read.
    pub fn files(&self) -> std::collections::BTreeSet<PathBuf> {
        let assets = self.pages.iter().flat_map(|page| &page.assets).chain(&self.assets).map(|asset| &asset.file);
        let of_pages = self.pages.iter().flat_map(|page| [&page.file].into_iter().chain(&page.beside));
        let others = self.section_files.values().map(|it| &it.file).chain(self.types.iter().map(|it| &it.file));
        of_pages.chain(others).chain(assets).cloned().collect()
    }

    /// Turns the assets that belong to no page into the library that an import would make of them.
    pub fn shelve_assets(&mut self) {
        if self.assets.is_empty() {
            return;
        }
        let paths = self.pages.iter().map(|page| &page.path).chain(self.sections.iter().map(|section| &section.path));
        let taken: Vec<_> = paths.map(|path| super::paths::fold(path)).collect();
        let mut names = std::iter::once("assets".into()).chain((2..).map(|number: u32| format!("assets-{number}")));
        let name: String = names.find(|name| !taken.contains(&format!("/{name}"))).unwrap_or_default();
        let text = format!("---\ntitle: {name}\ndeckle: {{kind: library, sharing: semi_private}}\n---\n");
        let Some(library) = super::parse_page(&format!("{name}.md"), &text) else { return };
        let mut library =
            [SourcePage { path: format!("/{name}"), assets: std::mem::take(&mut self.assets), ..library }];
        super::beside::adopt_linked(&mut library, &mut Default::default());
        self.pages.extend(library);
    }
}

/// The title and description are those of the index page, unless that is a draft.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceSection {
    pub path: String,
    pub title: Option<String>,
    pub description: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SourcePage {
    /// Relative to the folder that was read.
    pub file: PathBuf,
    /// For an index page, its section's path.
    pub path: String,
    pub is_index: bool,
    pub title: String,
    pub description: Option<String>,
    pub date: Option<DateTime<Utc>>,
    pub tags: Vec<String>,
    pub weight: Option<i32>,
    pub draft: bool,
    /// Paths that redirect here. None is a page's path or another page's alias.
    pub aliases: Vec<String>,
    /// The rest of the front matter, with its keys as they were written.
    pub attributes: Map<String, Value>,
    pub body: String,
    pub format: Format,
    pub assets: Vec<SourceAsset>,
    /// By each address in the body that leads to something in the folder, what it becomes.
    pub(super) links: BTreeMap<String, Link>,
    pub settings: Option<PageSettings>,
    /// With the body, unless the settings say that there is none.
    pub contents: BTreeMap<String, SourceContent>,
    /// By name, `assets` and those in its own folder.
    pub all_assets: BTreeMap<String, OwnAsset>,
    /// The files in its own folders of contents and assets.
    pub beside: Vec<PathBuf>,
    /// By key in lower case.
    pub(super) lines: BTreeMap<String, usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceAsset {
    pub name: String,
    /// Relative to the folder that was read.
    pub file: PathBuf,
    pub on_disk: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Link {
    /// An address from the root of the import.
    Page(String),
    /// The name of one of the page's own assets.
    Asset(String),
}

impl SourcePage {
    /// The body with its links rewritten, for an import whose root has the address `root`, without a final slash.
    pub fn body_below(&self, root: &str) -> String {
        if self.links.is_empty() {
            return self.body.clone();
        }
        markup::readdress(&self.body, &markup::addresses(&self.body, self.format), |old| {
            let new = match self.links.get(old)? {
                Link::Page(address) => format!("{root}{address}"),
                Link::Asset(name) => name.clone(),
            };
            (new != old).then_some(new)
        })
    }

    /// For an index page. A draft or a closed one does not, since the section would show what the page hides.
    pub fn names_its_section(&self) -> bool {
        let access = self.settings.as_ref().and_then(|settings| settings.access);
        !self.draft && access.is_none_or(|access| access == deckle_service::Access::Public)
    }

    /// Whether it has only what other site generators have too.
    pub fn is_plain(&self) -> bool {
        self.settings.is_none() && self.beside.is_empty()
    }

    /// The line of a front matter key, in any letter case.
    ///
    /// A field's name finds the key that filled it: `path` finds `url`, `permalink` or `slug`, and `aliases` finds
    /// `redirect_from`.
    pub fn line_of(&self, key: &str) -> Option<usize> {
        let key = key.to_lowercase();
        let keys: &[&str] = match key.as_str() {
            "path" => &["url", "permalink", "path", "slug"],
            "aliases" => &["aliases", "redirect_from"],
            "tags" => &["tags", "tag", "taxonomies"],
            other => &[other],
        };
        keys.iter().find_map(|key| self.lines.get(*key).copied())
    }
}

/// Something wrong with a file, or worth a warning.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    /// Relative to the folder that was read, which is itself `.`.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        // Names and values come from the files, and must not steer the terminal or start a line of their own.
        for c in format!("{}{line}: {}", self.file.display(), self.message).chars() {
            if c.is_control() { write!(f, "{}", c.escape_default())? } else { write!(f, "{c}")? }
        }
        Ok(())
    }
}

impl std::error::Error for Fault {}
