//! Old permalinks lead to the new pages.

use std::collections::HashSet;

use deckle_service::{Code, Path, Result, redirect};

use super::Import;
use crate::wordpress::address::Address;

impl Import<'_> {
    pub(super) async fn redirects(&mut self) -> Result<()> {
        let export = self.export;
        let mut claimed: HashSet<String> = self.plan.paths.iter().flatten().map(|path| path.key().into()).collect();
        let mut pages = Vec::from_iter(std::mem::take(&mut self.redirected));
        // Of two that claim one address, the one that readers know wins, and a permalink wins over an earlier one.
        pages.sort_unstable_by_key(|(index, _)| (!export.entries[*index].owns_slug, *index));
        for is_earlier in [false, true] {
            for &(index, (page, is_elsewhere)) in &pages {
                let entry = &export.entries[index];
                let mut paths: Vec<_> = entry.addresses(is_earlier).iter().flat_map(|it| self.paths_of(it)).collect();
                paths.retain(|path| claimed.insert(path.key().into()));
                // Links were rewritten to the planned path.
                paths.extend(self.plan.paths[index].iter().filter(|_| is_elsewhere && !is_earlier).cloned());
                for path in paths {
                    let before = self.ctx.change_count();
                    match redirect::add(self.ctx, &path.encoded(), &page.to_string()).await {
                        Ok(_) => self.summary.new_redirects += self.ctx.change_count() - before,
                        Err(error) if error.code == Code::Internal => return Err(error),
                        Err(error) => self.warn(entry.line, format!("{path} does not redirect. {}", error.message)),
                    }
                }
            }
        }
        Ok(())
    }

    /// The blog's home becomes the section that is imported into. If it was a folder, the whole path redirects too,
    /// provided that it lies in that section.
    fn paths_of(&self, address: &Address) -> Vec<Path> {
        let (into, parse) = (&self.options.into, |path: &str| Path::parse(if path.is_empty() { "/" } else { path }));
        let below = parse(address.below(&self.export.home)).map(|path| into.join(&path));
        below.into_iter().chain(parse(&address.path).ok().filter(|path| into.contains(path))).collect()
    }
}
