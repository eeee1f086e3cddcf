//! What the addresses in a page lead to: other pages of the folder, or its files.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use deckle_render::markup;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

use super::SourcePage;
use super::paths::{self, Key};
use super::walk::Listing;

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'?').add(b':').add(b'[').add(b']');

pub fn encoded(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

pub enum Target {
    /// An address from the root of the import.
    Page(String),
    /// Its index among the listing's other files, and the address's fragment.
    File(usize, String),
}

pub struct Targets {
    /// Where addresses that start with a slash may start, below the folder that the user named.
    roots: Vec<Vec<String>>,
    files: HashMap<Vec<String>, usize>,
    /// Links that were written on Windows or macOS often differ from their file in letter case.
    files_in_any_case: HashMap<Key, usize>,
    /// Pages' paths, by their file without its extension.
    by_file: HashMap<Key, String>,
    by_path: HashMap<Key, String>,
    aliases: HashSet<Key>,
}

fn names(file: &Path) -> Vec<String> {
    file.iter().map(|name| name.to_string_lossy().nfc().collect()).collect()
}

/// Where the path leads from `start`, unless that is out of the folder.
fn walk(start: &[String], path: &str) -> Option<Vec<String>> {
    let mut names = start.to_vec();
    for name in percent_decode_str(path).decode_utf8_lossy().split(['/', '\\']) {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()?),
            name => names.push(name.nfc().collect()),
        }
    }
    Some(names)
}

/// `a/b.md`, `a/b.html` and `a/b/index.md` are all `a/b`.
fn page_key(names: &[String]) -> Key {
    let mut key = paths::key(names);
    if let Some(last) = key.last_mut()
        && super::walk::format_of(Path::new(last)).is_some()
    {
        last.truncate(last.rfind('.').unwrap_or(last.len()));
    }
    key.pop_if(|last| matches!(last.as_str(), "index" | "_index"));
    key
}

fn path_key(path: &str) -> Key {
    paths::key(&walk(&[], path).unwrap_or_default())
}

impl Targets {
    pub fn new(listing: &Listing, pages: &[SourcePage]) -> Self {
        let files = || listing.others.iter().enumerate().map(|(index, other)| (names(&other.file), index));
        Self {
            roots: listing.roots.iter().map(|root| names(root)).collect(),
            files: files().collect(),
            files_in_any_case: files().map(|(names, index)| (paths::key(&names), index)).collect(),
            by_file: pages.iter().map(|page| (page_key(&names(&page.file)), page.path.clone())).collect(),
            by_path: pages.iter().map(|page| (path_key(&page.path), page.path.clone())).collect(),
            aliases: pages.iter().flat_map(|page| &page.aliases).map(|alias| path_key(alias)).collect(),
        }
    }

    /// Each address in the page's text that leads to something in the folder.
    pub fn in_body(&self, page: &SourcePage) -> Vec<(String, Target)> {
        if page.settings.as_ref().is_some_and(|settings| settings.keep_links == Some(true)) {
            return Vec::new();
        }
        let addresses = markup::addresses(&page.body, page.format).into_iter();
        addresses.filter_map(|address| self.find(page, &address.text).map(|target| (address.text, target))).collect()
    }

    pub fn find(&self, page: &SourcePage, address: &str) -> Option<Target> {
        let (path, suffix) = address.split_at(address.find(['?', '#']).unwrap_or(address.len()));
        if path.is_empty() || path.starts_with("//") || path.split('/').next()?.contains(':') {
            return None;
        }
        let to_page = |path: &String| Target::Page(encoded(path) + suffix);
        let (own_path, folder) = (walk(&[], &page.path)?, names(page.file.parent()?));
        // Zola writes `@/` for the root.
        let on_disk: Vec<_> = match path.strip_prefix("@/").or(path.strip_prefix('/')) {
            Some(rest) => self.roots.iter().filter_map(|root| walk(root, rest)).collect(),
            None => {
                // Hugo and Zola serve `a/b.md` as `a/b/`, so its links may start a level further down.
                let as_folder = names(&page.file.with_extension(""));
                [&folder, &as_folder].into_iter().filter_map(|start| walk(start, path)).collect()
            }
        };
        let file =
            |names: &Vec<String>| self.files.get(names).or_else(|| self.files_in_any_case.get(&paths::key(names)));
        if let Some(index) = on_disk.iter().find_map(file) {
            return Some(Target::File(*index, suffix.find('#').map_or("", |hash| &suffix[hash..]).into()));
        }
        if path.starts_with('/')
            && (self.by_path.contains_key(&path_key(path)) || self.aliases.contains(&path_key(path)))
        {
            return Some(Target::Page(address.into()));
        }
        let by_file = || on_disk.iter().find_map(|names| self.by_file.get(&page_key(names)));
        let by_path =
            |start: &[String]| self.by_path.get(&paths::key(&walk(start, path).filter(|_| !path.starts_with('/'))?));
        let beside = || by_path(own_path.split_last()?.1);
        let found = match super::walk::format_of(Path::new(path)) {
            Some(_) => by_file().or_else(beside),
            None => by_path(&own_path).or_else(by_file).or_else(beside),
        };
        found.map(to_page)
    }
}
