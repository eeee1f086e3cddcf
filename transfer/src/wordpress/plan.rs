//! Gives each item its path. The same file always gets the same ones.

use std::collections::{HashMap, HashSet};

use deckle_service::Path;

use super::{
    address::{self, Address},
    survey::{Entry, Export},
};
use crate::folder::Fault;

/// An item's type and id.
pub type Identity = (String, u64);

pub struct Plan {
    /// For each entry. The error completes "The path …".
    pub paths: Vec<Result<Path, String>>,
    /// The entries that have others below them.
    pub parents: HashSet<usize>,
    pub warnings: Vec<Fault>,
}

/// `held` has the keys of the paths that items got in earlier imports. No other item gets one of those.
pub fn plan(export: &Export, into: &Path, held: &HashMap<String, Identity>) -> Plan {
    let entries = &export.entries;
    let (parents, cut) = parents(entries);
    let mut names = Names { held, taken: HashSet::new(), numbers: HashMap::new() };
    let mut paths: Vec<Option<Result<Path, String>>> = vec![None; entries.len()];
    // Where slugs collide, the one that readers know wins.
    let mut order = Vec::from_iter(0..entries.len());
    order.sort_by_key(|index| !entries[*index].owns_slug);
    for index in order {
        let line = std::iter::successors(Some(index), |index| parents[*index]);
        let unplaced: Vec<_> = line.take_while(|index| paths[*index].is_none()).collect();
        for index in unplaced.into_iter().rev() {
            let entry = &entries[index];
            let above = parents[index].and_then(|parent| paths[parent].clone());
            let above = above
                .unwrap_or_else(|| top(entry, entry.parent.is_some() && !cut.contains(&index), into, &export.home));
            paths[index] = Some(above.and_then(|above| names.claim(&above, entry)));
        }
    }
    let warn = |index: &usize| {
        let Entry { kind, slug, line, .. } = &entries[*index];
        let message = format!("{} \"{slug}\": is its own ancestor, so it gets no parent", kind.escape_debug());
        Fault { file: export.file.clone(), line: Some(*line), message }
    };
    let warnings = cut.iter().map(warn).collect();
    Plan { paths: paths.into_iter().flatten().collect(), parents: parents.into_iter().flatten().collect(), warnings }
}

/// Each entry's parent, and the entries that have lost theirs to break a circle.
fn parents(entries: &[Entry]) -> (Vec<Option<usize>>, HashSet<usize>) {
    let by_id: HashMap<_, _> =
        entries.iter().enumerate().filter_map(|(index, it)| Some(((it.kind.as_str(), it.id?), index))).collect();
    let parent = |it: &Entry| by_id.get(&(it.kind.as_str(), it.parent?)).copied().filter(|_| it.kind != "post");
    let mut parents: Vec<_> = entries.iter().map(parent).collect();
    let (mut reached_from, mut cut) = (vec![None; entries.len()], HashSet::new());
    for start in 0..entries.len() {
        let mut next = Some(start);
        while let Some(index) = next.filter(|index| reached_from[*index].is_none()) {
            (reached_from[index], next) = (Some(start), parents[index]);
        }
        if let Some(index) = next.filter(|index| reached_from[*index] == Some(start)) {
            cut.insert(index);
            parents[index] = None;
        }
    }
    (parents, cut)
}

/// The section of an entry that has no parent, or is an orphan: one whose parent is not in the file.
fn top(entry: &Entry, is_orphan: bool, into: &Path, home: &Address) -> Result<Path, String> {
    match entry.kind.as_str() {
        "post" => child(into, "posts"),
        "page" => {
            // A large export comes in several files, and then only the permalink tells where the parent is.
            let link = entry.permalink.as_ref().filter(|_| is_orphan);
            let above = link.and_then(|link| link.below(home).rsplit_once('/')).map_or("", |(above, _)| above);
            let names = above.split('/').filter(|name| *name != "index.php" && !name.ends_with("__trashed"));
            names.filter_map(address::name).try_fold(into.clone(), |path, name| child(&path, &name))
        }
        kind => child(into, &address::slug(kind).unwrap_or_else(|| "items".into())),
    }
}

fn child(above: &Path, name: &str) -> Result<Path, String> {
    Path::parse(&format!("{}/{name}", above.as_str().trim_end_matches('/')))
}

struct Names<'a> {
    held: &'a HashMap<String, Identity>,
    taken: HashSet<String>,
    /// The last number given to each path that several want.
    numbers: HashMap<String, usize>,
}

impl Names<'_> {
    fn claim(&mut self, above: &Path, entry: &Entry) -> Result<Path, String> {
        let wanted = child(above, &entry.slug)?;
        // A page named `index` would take the place of its parent.
        if !entry.slug.eq_ignore_ascii_case("index") && self.take(&wanted, entry) {
            return Ok(wanted);
        }
        loop {
            let number = self.numbers.entry(wanted.key().into()).or_insert(1);
            *number += 1;
            let path = child(above, &format!("{}-{number}", entry.slug))?;
            if self.take(&path, entry) {
                return Ok(path);
            }
        }
    }

    fn take(&mut self, path: &Path, entry: &Entry) -> bool {
        let is_own = |(kind, id): &Identity| *kind == entry.kind && Some(*id) == entry.id;
        self.held.get(path.key()).is_none_or(is_own) && self.taken.insert(path.key().into())
    }
}

impl Entry {
    /// Its permalink, or with `is_earlier` those that it had under other slugs or dates.
    pub fn addresses(&self, is_earlier: bool) -> Vec<Address> {
        let Some(link) = &self.permalink else { return Vec::new() };
        if !is_earlier {
            return vec![link.clone()];
        }
        let Some((before, after)) = link.path.rsplit_once(&format!("/{}", self.slug)) else {
            return self.redated.clone();
        };
        let address = |slug: &String| Address { host: link.host.clone(), path: format!("{before}/{slug}{after}") };
        self.old_slugs.iter().map(address).chain(self.redated.iter().cloned()).collect()
    }
}
