//! The paths that a link may mean. Nothing here asks the database.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::{
    Context, Path,
    page::Content,
    section::{Section, locate_url},
};

/// How many of the sections that a content was written in are remembered.
const MOST_SECTIONS: usize = 5;

/// A section that a content was saved in, with the path that it had then.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenIn(pub(crate) i64, pub(crate) String);

/// Puts the section first among those that a content was written in.
pub fn note_section(sections: &mut Vec<WrittenIn>, section: &Section) {
    let here = WrittenIn(section.id(), section.path().to_string());
    sections.retain(|earlier| *earlier != here);
    sections.insert(0, here);
    sections.truncate(MOST_SECTIONS);
}

/// Where relative links start.
#[derive(Clone, Debug)]
pub struct Base {
    section: Arc<Section>,
    /// Where the text was written, latest first.
    written_in: Vec<Path>,
}

/// What a link may mean.
#[derive(Clone, Debug, Default)]
pub struct Target {
    /// Best first. None for a target that is no valid path.
    pub(super) paths: Vec<Path>,
    /// The `?query` and `#fragment`, to put after the page's URL.
    pub suffix: String,
}

impl Base {
    /// For a text that is not stored.
    pub fn section(section: &Arc<Section>) -> Self {
        Self { section: section.clone(), written_in: Vec::new() }
    }

    /// For a stored text, whose links keep their meaning when its page moves.
    pub fn content(ctx: &Context, content: &Content) -> Self {
        Self::new(ctx, content.owner().section().clone(), content.written_in())
    }

    /// The section that the text is in now.
    pub(super) fn start(&self) -> &Section {
        &self.section
    }

    pub(crate) fn new(ctx: &Context, section: Arc<Section>, written_in: &[WrittenIn]) -> Self {
        let tree = ctx.unnoted_tree();
        written_in.iter().filter_map(|WrittenIn(id, _)| tree.get(*id)).for_each(|it| ctx.depend_on_section(it));
        // A section that has moved took the page's neighbours along, but not what lay above it.
        let now_and_then = |WrittenIn(id, then): &WrittenIn| {
            [tree.get(*id).filter(|now| !now.is_trashed()).map(|now| now.path().clone()), Some(Path::stored(then))]
        };
        let mut written_in: Vec<_> = written_in.iter().flat_map(now_and_then).flatten().collect();
        written_in.dedup();
        Self { section, written_in }
    }

    /// A path in the tree, absolute or relative, as `[link]` and `[cref]` take it. One that is only a query or a
    /// fragment names no page.
    pub fn path(&self, text: &str) -> Target {
        let (path, suffix) = split(text);
        if path.is_empty() {
            return Target::new([], suffix);
        }
        let starts = self.written_in.iter().chain([self.section.path()]);
        Target::new(starts.filter_map(|start| walk(start, path)), suffix)
    }

    /// A page's name, as `[n]` takes it: in this section, then in those above.
    pub fn name(&self, text: &str) -> Target {
        let (name, suffix) = split(text);
        let starts = [self.section.path()].into_iter().chain(&self.written_in).filter(|_| !name.is_empty());
        let upward = starts.flat_map(|start| std::iter::successors(Some(start.clone()), Path::parent));
        Target::new(upward.filter_map(|start| walk(&start, name)), suffix)
    }

    /// The address in a Markdown or HTML link, unless it leads away from the sites that Deckle holds.
    pub fn address(&self, ctx: &Context, text: &str) -> Option<Target> {
        if is_relative(text) {
            return Some(self.path(text));
        }
        let (address, suffix) = split(text);
        let url = match Url::parse(self.section.url()) {
            Ok(own) => own.join(address).ok()?,
            Err(_) if address.starts_with("//") => Url::parse(&format!("https:{address}")).ok()?,
            Err(_) if address.starts_with('/') => return Some(self.path(text)),
            Err(_) => Url::parse(address).ok()?,
        };
        Some(Target::new([locate_url(&ctx.tree(), url.as_str()).ok()??], suffix))
    }
}

impl Target {
    /// What this one may mean, and failing that what the other may.
    pub(crate) fn or(self, other: Self) -> Self {
        Self::new(self.paths.into_iter().chain(other.paths), &self.suffix)
    }

    /// Targets with equal keys lead to the same page.
    pub(crate) fn keys(&self) -> Vec<String> {
        self.paths.iter().map(|path| path.key().into()).collect()
    }

    pub(crate) fn into_path(self) -> Option<Path> {
        self.paths.into_iter().next()
    }
    fn new(candidates: impl IntoIterator<Item = Path>, suffix: &str) -> Self {
        let mut paths = Vec::new();
        for path in candidates {
            let section = path.parent().filter(|_| path.is_named_index());
            for path in [Some(path), section].into_iter().flatten() {
                if !paths.contains(&path) {
                    paths.push(path);
                }
            }
        }
        Self { paths, suffix: suffix.into() }
    }
}

/// A URL on the site `site_id`, to replace the address `old` in a section. It has a host only where `old` had one or
/// the sites differ.
pub fn written_from(section: &Section, old: &str, site_id: i64, url: &str) -> String {
    let had_host = old.starts_with("//") || Url::parse(old).is_ok();
    let host_of = |url: &Url| url.origin().ascii_serialization();
    let is_near = |url: &Url| Url::parse(section.url()).is_ok_and(|own| host_of(&own) == host_of(url));
    match Url::parse(url) {
        Ok(url) if !had_host && site_id == section.site_id && is_near(&url) => url[url::Position::BeforePath..].into(),
        _ => url.into(),
    }
}

pub(super) fn split(text: &str) -> (&str, &str) {
    text.split_at(text.find(['?', '#']).unwrap_or(text.len()))
}

pub(super) fn is_relative(text: &str) -> bool {
    !text.starts_with('/') && Url::parse(text) == Err(url::ParseError::RelativeUrlWithoutBase)
}

/// Where `path` leads from the section at `start`. As in a URL, `..` stays at the root.
fn walk(start: &Path, path: &str) -> Option<Path> {
    let start = if path.starts_with('/') { String::new() } else { start.encoded() };
    let mut names = Vec::new();
    for name in start.split('/').chain(path.split('/')) {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()),
            name => names.push(name),
        }
    }
    Path::parse(&format!("/{}", names.join("/"))).ok()
}

/// The last name of every path that a target may mean. Empty where that depends on the start, as for `..`.
pub(super) fn name_key(path: &str) -> String {
    let path = walk(&Path::root(), split(path).0).unwrap_or_else(Path::root);
    let path = path.parent().filter(|_| path.is_named_index()).unwrap_or(path);
    crate::text::fold(path.name())
}

/// The same for an address, which may have a host.
pub(super) fn address_key(address: &str) -> String {
    let url = if address.starts_with("//") { Url::parse(&format!("https:{address}")) } else { Url::parse(address) };
    name_key(url.as_ref().map_or(address, Url::path))
}
