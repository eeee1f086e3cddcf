//! A section and all below it as the files of a folder.

use std::collections::{BTreeMap, BTreeSet};

use deckle_service::{
    Access, Code, Context, Error, Path, Result,
    asset::Asset,
    section::{self, Lookup},
};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{
    file_names, manifest, page_files,
    snapshot::{Snapshot, StoredSection},
    top::Top,
};
use crate::{
    digest::{self, fingerprint},
    folder::{
        SECTION_FILE, TYPES_FOLDER,
        settings::{SectionSettings, written},
    },
};

/// `A` is what an asset's bytes can be fetched by.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Export<A> {
    /// What links to its pages start with.
    pub link_root: String,
    pub entries: Vec<Entry<A>>,
    pub warnings: Vec<String>,
}

/// A page, a section or a type.
#[derive(Clone, Deserialize)]
pub struct Entry<A> {
    pub name: String,
    pub fingerprint: String,
    pub files: Vec<File<A>>,
}

/// It has a text or an asset.
#[derive(Clone, Deserialize)]
pub struct File<A> {
    pub path: String,
    pub sha256: String,
    pub text: Option<String>,
    pub asset: Option<A>,
}

impl<A> File<A> {
    pub(super) fn of_text(path: String, text: String) -> Self {
        Self { path, sha256: digest::of_text(&text), text: Some(text), asset: None }
    }
}

pub async fn export(ctx: &Context, path: &str) -> Result<Export<Asset>> {
    let missing = || Error::not_found(format!("There is no section {path:?}."));
    let top = Top(section::find(ctx, &Lookup::path(path)).await?.ok_or_else(missing)?.path().clone());
    let snapshot = Snapshot::take(ctx, &top).await?;
    let (mut entries, mut warnings, mut named_by_index) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (key, page) in &snapshot.pages {
        let (below, is_index) = (page.path.below(&top.0), snapshot.sections.contains_key(key));
        let (place, is_exact) = place(&below, is_index);
        let stem = if is_index { format!("{place}_index") } else { place };
        let written = page_files::write(page, &stem, (!is_exact).then_some(below.as_str()));
        let written = written.ok_or_else(|| unwritable(page.path.as_str()))?;
        let head = &page.state.head;
        let section = snapshot.sections.get(key).map(|section| &section.state);
        if is_index && !page.state.draft && page.held.page.own_access() == Access::Public {
            let title = Some(head.title.clone());
            let implied = SectionSettings { title, description: head.description.clone(), ..Default::default() };
            named_by_index.insert(key, written.has_plain_head && section == Some(&implied));
        }
        if page.held.has_newer_draft {
            warnings.push(format!("{} has a draft that is not published. The folder has what is live.", page.path));
        }
        let (name, fingerprint) = (manifest::page(below.as_str()), fingerprint(&page.state));
        entries.push(Entry { name, fingerprint, files: written.files });
    }
    for (key, section) in &snapshot.sections {
        let is_implied = named_by_index.get(key).copied().unwrap_or_else(|| {
            let mut later = snapshot.pages.range(format!("{}/", key.trim_end_matches('/'))..);
            section.state == SectionSettings::default()
                && later.next().is_some_and(|(_, it)| section.path.contains(&it.path))
        });
        entries.push(section_entry(section, &top, is_implied)?);
        let Some(stored) = section::find(ctx, &Lookup::path(&section.path.encoded())).await? else { continue };
        let is_closed_from_above = section.path == top.0 && stored.access() > stored.own_access();
        if stored.offline_since().is_some() || is_closed_from_above {
            let cause = if stored.is_offline() { "is offline" } else { "is closed by a section above it" };
            warnings.push(format!("{} {cause}. The folder does not say so, and is open elsewhere.", section.path));
        }
    }
    let mut taken = BTreeSet::new();
    for name in types(ctx, &snapshot, &top) {
        let Some(state) = snapshot.types.get(&name) else { continue };
        // Two types may differ only in letter case, which many file systems do not tell apart.
        let is_free = taken.insert(name.to_lowercase());
        let file = file_names::escaped(&name).filter(|_| is_free);
        let file = file.unwrap_or_else(|| name.bytes().map(|byte| format!("%{byte:02X}")).collect());
        let files = vec![yaml_file(format!("{TYPES_FOLDER}/{file}.yaml"), state, &name)?];
        entries.push(Entry { name: manifest::content_type(&name), fingerprint: fingerprint(state), files });
    }
    Ok(Export { link_root: crate::import::root_address(ctx, &top.0).await?, entries, warnings })
}

fn unwritable(what: &str) -> Error {
    Error::new(Code::LimitExceeded, format!("{what} has values that are too large or too deep for front matter."))
}

fn yaml_file(path: String, keys: &Map<String, Value>, what: &str) -> Result<File<Asset>> {
    Ok(File::of_text(path, page_files::yaml(keys).ok_or_else(|| unwritable(what))?))
}

/// A section's folder with a final slash, or a page's file without its extension, and whether that tells the path.
fn place(path: &Path, is_section: bool) -> (String, bool) {
    let (mut place, mut is_exact, count) = (String::new(), true, path.names().count());
    for (index, name) in path.names().enumerate() {
        let is_folder = is_section || index + 1 < count;
        let (name, reads_back) = file_names::of_place(name, is_folder);
        place += &name;
        place.extend(is_folder.then_some('/'));
        is_exact &= reads_back;
    }
    (place, is_exact)
}

/// It has no file if the pages in its folder imply all there is to say.
fn section_entry(section: &StoredSection, top: &Top, is_implied: bool) -> Result<Entry<Asset>> {
    let (below, state) = (section.path.below(&top.0), &section.state);
    let mut files = Vec::new();
    if !is_implied {
        let (folder, is_exact) = place(&below, true);
        let settings = SectionSettings {
            path: (!is_exact).then(|| file_names::address(below.as_str())),
            title: Some(state.title.clone().unwrap_or_default()),
            description: Some(state.description.clone().unwrap_or_default()),
            ..state.clone()
        };
        files.push(yaml_file(format!("{folder}{SECTION_FILE}.yaml"), &written(&settings), section.path.as_str())?);
    }
    Ok(Entry { name: manifest::section(below.as_str()), fingerprint: fingerprint(state), files })
}

/// All for the root. For another section, those that its pages have and those that these name.
fn types(ctx: &Context, snapshot: &Snapshot, top: &Top) -> BTreeSet<String> {
    if top.0.is_root() {
        return snapshot.types.keys().cloned().collect();
    }
    let (model, mut found) = (ctx.model(), BTreeSet::new());
    let mut next: Vec<_> = snapshot.pages.values().filter_map(|page| page.held.page.content_type()).collect();
    while let Some(of) = next.pop() {
        if found.insert(of.name.clone()) {
            let named = of.fields.iter().flat_map(|field| field.targets.iter().chain(&field.groups));
            next.extend(named.filter_map(|id| model.get(*id)));
        }
    }
    found
}
