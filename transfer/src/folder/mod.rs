//! Reads a tree of Markdown, HTML and text files, as Hugo, Jekyll and Zola keep them. Nothing here touches a database.

mod aliases;
mod assets;
mod beside;
pub(crate) mod date;
mod definitions;
mod fields;
mod front_matter;
mod html;
mod links;
mod page;
mod paths;
#[cfg(any(test, fuzzing))]
pub(crate) mod properties;
pub mod settings;
mod site;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

use std::path::Path;

pub(crate) use beside::{ASSETS, BODY, CONTENTS, format};
pub use beside::{OwnAsset, SourceContent};
pub(crate) use definitions::{SECTION_FILE, TYPES_FOLDER};
pub use definitions::{SectionFile, SourceType};
use site::Link;
pub use site::{Fault, Site, SourceAsset, SourcePage, SourceSection};
pub(crate) use walk::{EMPTY, content_folder};

use crate::text::Encoding;

#[derive(Debug, Clone, Copy, Default)]
pub struct ReadOptions {
    /// The encoding of files that are not in Unicode. Without it, each file's is guessed.
    pub encoding: Option<&'static Encoding>,
    /// Takes a README at the top that has no front matter for the repository's, and not for a page.
    pub skip_readme: bool,
}

/// Reads every page below `dir`, or returns every fault of every file.
///
/// `progress` is told how many page files have been read and how many there are, at the start and after each.
pub fn read(dir: &Path, options: &ReadOptions, progress: &mut dyn FnMut(usize, usize)) -> Result<Site, Vec<Fault>> {
    let mut findings = Findings::default();
    let mut listing = walk::list(dir, options, &mut findings);
    let total = listing.pages.len();
    progress(0, total);
    let mut unplaced = Vec::with_capacity(total);
    for (index, file) in listing.pages.iter().enumerate() {
        unplaced.extend(page::read(file, options, listing.is_jekyll, &mut findings));
        progress(index + 1, total);
    }
    let section =
        |(found, folders): &(_, Vec<_>)| Some((folders.clone(), definitions::section(found, options, &mut findings)?));
    let declared = listing.sections.iter().filter_map(section).collect();
    let (sections, mut pages, section_files) = tree::arrange(unplaced, declared, &mut findings);
    let copies = beside::Copies::of(&pages);
    let (assets, mut skipped) = assets::distribute(&listing, &mut pages, &copies);
    skipped.append(&mut listing.skipped);
    skipped.sort();
    beside::adopt_linked(&mut pages, &mut findings);
    let types = definitions::types(&listing.types, options, &mut findings);

    let Findings { mut faults, mut warnings } = findings;
    faults.sort();
    faults.dedup();
    warnings.sort();
    let generator_sign = listing.generator_sign;
    let site = Site { sections, pages, assets, warnings, skipped, section_files, types, generator_sign };
    if faults.is_empty() { Ok(site) } else { Err(faults) }
}

/// What a page file with this text would say by itself, if it gave no cause for a fault or a warning.
pub(crate) fn parse_page(file: &str, text: &str) -> Option<SourcePage> {
    let (found, mut findings) = (walk::Found { on_disk: file.into(), file: file.into() }, Findings::default());
    let page = page::parse(&walk::PageFile::new(found, Path::new(""))?, text, false, &mut findings)?.page;
    let is_clean = findings.faults.is_empty() && findings.warnings.is_empty();
    // Without a title it would get one from its path.
    Some(page).filter(|page| {
        is_clean && (!page.title.is_empty() || page.settings.as_ref().is_some_and(|it| it.exact.is_some()))
    })
}

pub(crate) fn parse_yaml(text: &str) -> Option<serde_json::Map<String, serde_json::Value>> {
    front_matter::yaml::parse(text).ok()
}

/// Whether a page file keeps all of this HTML, and finds no description in it.
pub(crate) fn is_html_fragment(text: &str) -> bool {
    let document = html::read(text);
    document.body == text && document.description.is_none()
}

/// What there is to tell the user. Faults stop the import and warnings do not.
#[derive(Default)]
struct Findings {
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl Findings {
    fn fault(&mut self, file: &Path, line: Option<usize>, message: impl Into<String>) {
        self.faults.push(Fault { file: file.to_owned(), line, message: message.into() });
    }

    fn warn(&mut self, file: &Path, line: Option<usize>, message: impl Into<String>) {
        self.warnings.push(Fault { file: file.to_owned(), line, message: message.into() });
    }
}
