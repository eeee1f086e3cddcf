//! Turns aliases into paths, and drops those that cannot redirect.

use std::collections::{BTreeMap, HashMap};

use super::Findings;
use super::paths::{self, Key};
use super::tree::Placed;

/// A page keeps its path against any alias. An alias claimed twice goes to a published page before a draft, and then
/// to the first by path.
pub fn settle(pages: &mut BTreeMap<Key, Placed>, findings: &mut Findings) {
    let mut taken: HashMap<Key, String> = (pages.iter())
        .map(|(key, placed)| (key.clone(), format!("it is the path of {}", placed.page.file.display())))
        .collect();
    let mut claimants: Vec<_> = pages.iter_mut().collect();
    claimants.sort_by_key(|(_, placed)| placed.page.draft);
    for (own_key, Placed { page, names }) in claimants {
        // As in Hugo, a relative alias names a neighbour of the page.
        let parent = &names[..names.len().saturating_sub(1)];
        for written in std::mem::take(&mut page.aliases) {
            let claimed = paths::resolve(parent, &written).and_then(|alias| {
                let key = paths::key(&alias);
                if key == *own_key {
                    return Err("it is the page's own path".to_owned());
                }
                if let Some(reason) = taken.get(&key) {
                    return Err(reason.clone());
                }
                taken.insert(key, format!("it is already an alias of {}", page.file.display()));
                Ok(paths::join(&alias))
            });
            match claimed {
                Ok(alias) => page.aliases.push(alias),
                Err(reason) => {
                    let message = format!("the alias \"{written}\" was left out: {reason}");
                    findings.warn(&page.file, page.line_of("aliases"), message);
                }
            }
        }
    }
}
