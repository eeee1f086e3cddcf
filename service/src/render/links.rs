//! The pages that tags name. The first that is asked for loads all those that are likely to follow: the other links in
//! its source, and those in the same content of the pages that were loaded with its page.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use deckle_render::{
    Cost, Link, LinkKind, Result,
    host::{Place, Source, Target},
    references,
};

use super::{
    Site,
    site::{self, page_at},
};
use crate::{
    link::{self, Base},
    page::{self, Content, Page, View},
    section::Section,
};

/// Bounds on what is loaded ahead.
const MOST_PATHS: usize = 20_000;
const MOST_SOURCE_BYTES: usize = 16 << 20;
const TARGETS_IN_A_LOOKUP: usize = 100;
/// The longest path, with every character percent-encoded.
const LONGEST_TARGET: usize = 12 * crate::path::MAX_PATH;

#[derive(Default)]
pub struct Links {
    /// The request's count of changes when these were loaded.
    changes: usize,
    found: HashMap<(View, Vec<String>), Option<Page>>,
    /// The sources whose links have been loaded, by their page's id and the address of their text.
    read: HashSet<(View, Option<i64>, usize)>,
}

fn content(source: &Source) -> Option<&Content> {
    source.content.as_deref()?.downcast_ref()
}

impl Site<'_> {
    pub async fn follow(&self, from: &Place, Target { kind, text, source }: Target<'_>) -> Result<Option<Page>> {
        let (page, section) = (page_at(from), self.section_at(from));
        let target = self.target(section, source, kind, text);
        let keys = target.keys();
        self.meter.spend(Cost::Tags, keys.len())?;
        let Some(best) = keys.first() else { return Ok(None) };
        if page.is_some_and(|page| page.row().path_key == *best) {
            return Ok(page.cloned());
        }
        let key = (self.view.clone(), keys);
        let mut links = self.ctx.renders.links.lock().await;
        if links.changes != self.ctx.change_count() {
            *links = Links { changes: self.ctx.change_count(), ..Links::default() };
        }
        if !links.found.contains_key(&key) {
            self.meter.spend(Cost::Lookups, 1)?;
            let mut targets = vec![target];
            self.add_likely(&mut links, &mut targets, from, source).await?;
            self.meter.spend(Cost::Lookups, targets.len() / TARGETS_IN_A_LOOKUP)?;
            let pages = link::resolve(self.ctx, self.view, &targets).await?;
            links.found.extend(targets.iter().map(|target| (self.view.clone(), target.keys())).zip(pages));
        }
        Ok(links.found.get(&key).cloned().flatten())
    }

    /// A path starts where its content was written. A name is looked for around the current page first.
    fn target(&self, section: &Arc<Section>, source: &Source, kind: LinkKind, text: &str) -> link::Target {
        if text.len() > LONGEST_TARGET {
            return link::Target::default();
        }
        let here = Base::section(section);
        match (kind, content(source).map(|content| Base::content(self.ctx, content))) {
            (LinkKind::Name, Some(written)) => here.name(text).or(written.name(text)),
            (LinkKind::Name, None) => here.name(text),
            (_, written) => written.unwrap_or(here).path(text),
        }
    }

    async fn add_likely(
        &self,
        links: &mut Links,
        targets: &mut Vec<link::Target>,
        from: &Place,
        own: &Source,
    ) -> crate::Result<()> {
        let page = page_at(from);
        let mut is_new = |page: Option<&Page>, source: &Source| {
            links.read.insert((self.view.clone(), page.map(Page::id), source.text.as_ptr().addr()))
        };
        if !is_new(page, own) {
            return Ok(());
        }
        let mut sources = vec![(self.section_at(from).clone(), own.clone())];
        if let (Some(page), Some(origin)) = (page, &own.origin) {
            for other in page.companions() {
                let mut alike = if origin.name.starts_with("data.") { other.rich_texts()? } else { Vec::new() };
                alike.retain(|content| content.name() == origin.name);
                if alike.is_empty() {
                    alike.extend(page::stored_content(self.ctx, &other, &origin.name).await?);
                }
                for content in alike {
                    let source = site::source(self.ctx, content).await?;
                    if source.expand_tags && is_new(Some(&other), &source) {
                        sources.push((other.section().clone(), source));
                    }
                }
            }
        }
        let (mut by_text, mut bytes, mut seen) = (HashMap::<usize, Vec<Link>>::new(), 0, HashSet::new());
        let mut paths = 0;
        for (section, source) in &sources {
            let address = source.text.as_ptr().addr();
            if bytes < MOST_SOURCE_BYTES && !by_text.contains_key(&address) {
                bytes += source.text.len();
                by_text.insert(address, tag_links(source).await?);
            }
            for link in by_text.get(&address).into_iter().flatten() {
                let target = self.target(section, source, link.kind, &link.target);
                let keys = target.keys();
                paths += keys.len().max(1);
                if paths > MOST_PATHS {
                    return Ok(());
                }
                if seen.insert(keys) {
                    targets.push(target);
                }
            }
        }
        Ok(())
    }
}

async fn tag_links(source: &Source) -> crate::Result<Vec<Link>> {
    let format = source.format;
    let mut links = page::convert(source.text.clone(), move |text| references(text, format, true).links).await?;
    links.retain(|link| link.kind != LinkKind::Plain);
    Ok(links)
}
