//! A site whose top folders are its locales.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Component, Path, PathBuf},
};

use deckle_service::parse_locale;

use crate::folder::{Fault, Site, SourcePage};

/// A page in one of the languages.
pub struct Version<'a> {
    pub page: &'a SourcePage,
    pub locale: String,
}

pub struct Languages<'a> {
    /// The locale of each top folder, by its path.
    pub sections: BTreeMap<String, String>,
    /// The pages that are translations of each other, each group with its source first.
    pub groups: Vec<Vec<Version<'a>>>,
}

/// A group's source is its page in the `main` locale, or else the first by locale. Files at the top are in no group.
pub fn find<'a>(site: &'a Site, main: &str) -> Result<Languages<'a>, Vec<Fault>> {
    let (mut sections, mut groups, mut others) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
    for page in &site.pages {
        let mut parts = page.file.components();
        let (Some(Component::Normal(folder)), rest) = (parts.next(), parts.as_path()) else { continue };
        if rest.as_os_str().is_empty() {
            continue;
        }
        let folder = folder.to_string_lossy();
        match parse_locale(&folder) {
            Ok(locale) => {
                sections.insert(format!("/{folder}"), locale.clone());
                groups.entry(key(page, rest)).or_default().push(Version { page, locale });
            }
            Err(_) => drop(others.insert(PathBuf::from(&*folder))),
        }
    }
    let message =
        || "is not named after a locale, such as en or pt-BR, which --languages needs of every top folder".into();
    if !others.is_empty() {
        return Err(others.into_iter().map(|file| Fault { file, line: None, message: message() }).collect());
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.iter_mut().for_each(|group| group.sort_by_key(|version| (version.locale != main, version.locale.clone())));
    Ok(Languages { sections, groups })
}

/// Hugo's `translationKey`, else the file's place in its language: `x.md`, `x.html` and `x/index.md` are all `x`.
fn key(page: &SourcePage, file: &Path) -> (bool, String) {
    let given = page.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case("translationKey"));
    if let Some((_, value)) = given.filter(|(_, value)| !value.is_null()) {
        return (true, value.to_string());
    }
    let is_index =
        file.file_stem().is_some_and(|stem| ["index", "_index"].iter().any(|it| stem.eq_ignore_ascii_case(it)));
    let place = if is_index { file.parent().unwrap_or(Path::new("")).into() } else { file.with_extension("") };
    (false, place.to_string_lossy().to_lowercase())
}
