//! Gives each page its path, and derives the sections from those.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::page::Unplaced;
use super::paths::{self, Key};
use super::{Findings, SectionFile, SourcePage, SourceSection, aliases};

/// The one spelling of each section's path.
type Spellings = BTreeMap<Key, Vec<String>>;
/// By the names of a folder, the slug of its index page.
type Renamed = HashMap<Vec<String>, String>;

pub struct Placed {
    pub page: SourcePage,
    pub names: Vec<String>,
}

/// `declared` are the sections' files, each with the folders that it lies in.
pub fn arrange(
    unplaced: Vec<Unplaced>,
    declared: Vec<(Vec<String>, SectionFile)>,
    findings: &mut Findings,
) -> (Vec<SourceSection>, Vec<SourcePage>, BTreeMap<String, SectionFile>) {
    let renamed: Renamed = (unplaced.iter().filter(|source| source.page.is_index))
        .filter_map(|source| Some((source.folders.clone(), paths::name(source.slug.as_ref()?).ok()?)))
        .collect();
    let (mut pages, mut spellings) = place(unplaced, &renamed, findings);
    let section_files = declare(declared, &renamed, &mut spellings, findings);
    let mut sections = Vec::with_capacity(spellings.len());
    for (key, names) in &spellings {
        let mut section = SourceSection { path: paths::join(names), title: None, description: None };
        if let Some(index) = pages.get_mut(key) {
            index.names.clone_from(names);
            index.page.is_index = true;
            if index.page.names_its_section() {
                section.title = Some(index.page.title.clone()).filter(|title| !title.is_empty());
                section.description.clone_from(&index.page.description);
            }
        }
        sections.push(section);
    }
    warn_of_draft_sections(&pages, findings);
    for Placed { page, names } in pages.values_mut() {
        page.path = paths::join(names);
        if page.title.is_empty() {
            page.title = names.last().map_or("Home", String::as_str).to_owned();
        }
    }
    aliases::settle(&mut pages, findings);
    (sections, pages.into_values().map(|placed| placed.page).collect(), section_files)
}

fn declare(
    declared: Vec<(Vec<String>, SectionFile)>,
    renamed: &Renamed,
    spellings: &mut Spellings,
    findings: &mut Findings,
) -> BTreeMap<String, SectionFile> {
    let mut files = BTreeMap::new();
    for (folders, given) in declared {
        let own_path = given.settings.path.as_ref().map(|path| paths::resolve(&[], path));
        let names = own_path.unwrap_or_else(|| folder_names(&folders, renamed));
        let Ok(mut names) = names.map_err(|message| findings.fault(&given.file, None, message)) else { continue };
        let (depth, file) = (names.len(), given.file.clone());
        spell(&mut names, depth, spellings);
        if let Some(other) = files.insert(paths::join(&names), given) {
            findings.fault(&file, None, format!("its section is also that of {}", other.file.display()));
        }
    }
    files
}

/// Makes sections of the first names, and spells them as they were spelt first.
fn spell(names: &mut [String], sections: usize, spellings: &mut Spellings) {
    let key = paths::key(names);
    for depth in 1..=sections {
        let spelling = spellings.entry(key[..depth].to_vec()).or_insert_with(|| names[..depth].to_vec());
        names[depth - 1].clone_from(&spelling[depth - 1]);
    }
}

fn folder_names(folders: &[String], renamed: &Renamed) -> Result<Vec<String>, String> {
    folders
        .iter()
        .enumerate()
        .map(|(index, name)| paths::name(renamed.get(&folders[..=index]).unwrap_or(name)))
        .collect()
}

fn place(
    mut unplaced: Vec<Unplaced>,
    renamed: &Renamed,
    findings: &mut Findings,
) -> (BTreeMap<Key, Placed>, Spellings) {
    keep_dates_of_namesakes(&mut unplaced);
    // The first to name a section decides its spelling, and folders go before addresses.
    unplaced.sort_by_key(|source| source.address.is_some());

    let mut pages: BTreeMap<Key, Placed> = BTreeMap::new();
    let mut spellings = BTreeMap::from([(Key::new(), Vec::new())]);
    for mut source in unplaced {
        let line = source.page.line_of("path");
        let mut names = match names_of(&source, renamed) {
            Ok(names) => names,
            Err(message) => {
                findings.fault(&source.page.file, line, message);
                continue;
            }
        };
        let may_name_index = !source.page.is_index || source.address.is_some();
        source.page.is_index |= names.pop_if(|last| may_name_index && paths::fold(last) == "index").is_some();
        if source.page.title.is_empty() && !source.page.is_index {
            source.page.title = paths::name(&source.name).unwrap_or_default();
        }
        let key = paths::key(&names);
        let section_depth = names.len().saturating_sub(usize::from(!source.page.is_index));
        spell(&mut names, section_depth, &mut spellings);
        match pages.entry(key) {
            Entry::Vacant(free) => drop(free.insert(Placed { page: source.page, names })),
            Entry::Occupied(taken) => {
                let (path, other) = (paths::join(&names), taken.get().page.file.display());
                findings.fault(&source.page.file, line, format!("its path {path} is also that of {other}"));
            }
        }
    }
    (pages, spellings)
}

fn names_of(source: &Unplaced, renamed: &Renamed) -> Result<Vec<String>, String> {
    let names = match &source.address {
        Some(address) => address.clone(),
        None => {
            let mut names = folder_names(&source.folders, renamed)?;
            match (&source.slug, source.page.is_index) {
                (Some(slug), false) => {
                    names.extend(slug.split('/').map(paths::name).collect::<Result<Vec<_>, _>>()?);
                }
                (Some(slug), true) => drop(paths::name(slug)?),
                (None, false) => names.push(paths::name(&source.name)?),
                (None, true) => {}
            }
            names
        }
    };
    if names.len() > paths::MAX_DEPTH {
        return Err(format!("its path is more than {} levels deep", paths::MAX_DEPTH));
    }
    Ok(names)
}

/// Jekyll tells posts of one name apart by their dates. The oldest gets the plain name, so a new post moves no other.
fn keep_dates_of_namesakes(unplaced: &mut [Unplaced]) {
    let has_own_name = |source: &&mut Unplaced| source.slug.is_none() && source.address.is_none();
    let mut posts: Vec<_> = unplaced.iter_mut().filter(has_own_name).filter(|post| post.dated_name.is_some()).collect();
    posts.sort_by(|a, b| a.dated_name.cmp(&b.dated_name));
    let mut taken = HashSet::new();
    for post in posts {
        if !taken.insert((paths::key(&post.folders), paths::fold(&post.name))) {
            post.slug = post.dated_name.take();
        }
    }
}

/// Zola hides everything below a draft section, so its users would not expect those pages to be published.
fn warn_of_draft_sections(pages: &BTreeMap<Key, Placed>, findings: &mut Findings) {
    for (key, Placed { page, .. }) in pages.iter().filter(|(_, placed)| placed.page.draft) {
        let mut below = pages.range(key.clone()..).take_while(|(other, _)| other.starts_with(key));
        if below.any(|(_, placed)| !placed.page.draft) {
            let message = "this index page is a draft, but its section has pages that are not";
            findings.warn(&page.file, page.line_of("draft"), message);
        }
    }
}
