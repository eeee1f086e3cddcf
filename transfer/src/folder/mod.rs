//! Reads a tree of Markdown, HTML and text files, as Hugo, Jekyll and Zola keep them. Nothing here touches a database.

mod aliases;
mod assets;
mod date;
mod fields;
mod front_matter;
mod html;
mod links;
mod page;
mod paths;
mod site;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

use std::path::Path;

use site::Link;
pub use site::{Fault, Site, SourceAsset, SourcePage, SourceSection};

use crate::text::Encoding;

#[derive(Debug, Clone, Copy, Default)]
pub struct ReadOptions {
    /// The encoding of files that are not in Unicode. Without it, each file's is guessed.
    pub encoding: Option<&'static Encoding>,
}

/// Reads every page below `dir`, or returns every fault of every file.
///
/// `progress` is told how many page files have been read and how many there are, at the start and after each.
pub fn read(dir: &Path, options: &ReadOptions, progress: &mut dyn FnMut(usize, usize)) -> Result<Site, Vec<Fault>> {
    let mut findings = Findings::default();
    let listing = walk::list(dir, &mut findings);
    let total = listing.pages.len();
    progress(0, total);
    let mut unplaced = Vec::with_capacity(total);
    for (index, file) in listing.pages.iter().enumerate() {
        unplaced.extend(page::read(file, options, listing.is_jekyll, &mut findings));
        progress(index + 1, total);
    }
    let (sections, mut pages) = tree::arrange(unplaced, &mut findings);
    let (assets, mut skipped) = assets::distribute(&listing, &mut pages);
    skipped.extend(listing.skipped);
    skipped.sort();

    let Findings { mut faults, mut warnings } = findings;
    faults.sort();
    faults.dedup();
    warnings.sort();
    if faults.is_empty() { Ok(Site { sections, pages, assets, warnings, skipped }) } else { Err(faults) }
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
