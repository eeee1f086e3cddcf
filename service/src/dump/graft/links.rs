//! Keeps the links in a dump's texts leading to the same pages and files.

use std::collections::HashMap;

use deckle_render::{LinkKind, Mention, mentions, repoint};
use url::Url;

use super::Graft;
use crate::{
    Path, asset,
    link::{WrittenIn, written_from},
    page::Format,
    section::{Section, locate_url},
};

const SITE_URL: &str = "[[site.url]]";

/// How a text is read.
pub struct Reading {
    /// Its page's, in the dump.
    pub section: i64,
    pub format: Format,
    pub expand_tags: bool,
}

impl Graft<'_> {
    /// Relative links stay as they are. They start from where the text is now, and failing that from where it was.
    pub(super) fn written_in(&self, old: &[WrittenIn]) -> Vec<WrittenIn> {
        let mut places = Vec::new();
        for WrittenIn(id, then) in old {
            let (id, then) = (self.sections.get(Some(*id)).unwrap_or(0), Path::stored(then));
            let moved = self.moved(&then).filter(|moved| *moved != then);
            places.extend(moved.into_iter().chain([then]).map(|path| WrittenIn(id, path.to_string())));
        }
        places
    }

    /// The source with its absolute links into the section, and the addresses of files, as they are here. None if that
    /// changes nothing.
    pub(super) fn relink(&self, source: &str, reading: &Reading) -> Option<String> {
        let old = self.origin.get(reading.section).filter(|_| source.contains('/'))?;
        let new = self.ctx.section(self.sections.get(Some(reading.section))?).ok()?;
        let (format, expand_tags) = (reading.format.into(), reading.expand_tags);
        let change = |mention: Mention| {
            let file = (mention.kind == LinkKind::Plain).then(|| asset::with_other_id(&mention.text, &self.assets.new));
            let text = file.flatten().or_else(|| self.respell(&mention, expand_tags, old, &new))?;
            (text != mention.text).then_some((mention, text))
        };
        let changes: HashMap<_, _> = mentions(source, format, expand_tags).into_iter().filter_map(change).collect();
        (!changes.is_empty()).then(|| repoint(source, format, expand_tags, &changes))
    }

    fn respell(&self, mention: &Mention, expand_tags: bool, old: &Section, new: &Section) -> Option<String> {
        let is_address = mention.kind == LinkKind::Plain;
        let after_site = mention.text.strip_prefix(SITE_URL).filter(|_| is_address && expand_tags);
        let (place, rest) = split(after_site.unwrap_or(&mention.text), expand_tags);
        let place = if is_address {
            self.readdress(place, after_site.is_some(), old, new)?
        } else {
            let path = Path::parse(place).ok()?;
            let moved = self.moved(&path).filter(|moved| *moved != path)?;
            let is_plain = moved.as_str().chars().all(|c| c.is_alphanumeric() || "/-._".contains(c));
            if is_plain { moved.to_string() } else { moved.encoded() }
        };
        Some(format!("{}{rest}", if rest.starts_with('/') { place.trim_end_matches('/') } else { &place }))
    }

    /// The public address here of what `place` led to, in the same style. None if it needs no change.
    fn readdress(&self, place: &str, is_after_site: bool, old: &Section, new: &Section) -> Option<String> {
        let tree = self.ctx.tree();
        let meaning = |tree: &crate::section::Tree, from: &Section| {
            let address = match Url::parse(from.url()) {
                _ if is_after_site => format!("{}{place}", tree.get(from.site_id)?.url().trim_end_matches('/')),
                Ok(own) if place.starts_with('/') => own.join(place).ok()?.into(),
                _ => place.to_owned(),
            };
            locate_url(tree, &address).ok().flatten()
        };
        let wanted = self.moved(&meaning(&self.origin, old)?)?;
        if meaning(&tree, new).as_ref() == Some(&wanted) {
            return None;
        }
        let site = tree.get(tree.nearest(&wanted).ok()?.site_id)?;
        let within = wanted.below(site.path()).encoded();
        if is_after_site && site.id() == new.site_id {
            return Some(format!("{SITE_URL}{within}"));
        }
        Some(written_from(new, place, site.id(), &format!("{}{within}", site.url().trim_end_matches('/'))))
    }
}

/// What names a place, and what follows: a final slash, a query, a fragment, or names that a variable completes.
fn split(text: &str, expand_tags: bool) -> (&str, &str) {
    let path = text.split(['?', '#']).next().unwrap_or_default();
    text.split_at(match path.find('[').filter(|_| expand_tags) {
        Some(tag) => path[..tag].rfind('/').unwrap_or(0),
        None => path.strip_suffix('/').filter(|path| !path.is_empty()).unwrap_or(path).len(),
    })
}
