//! An import's share in what only Deckle's own folders state. Unlike an apply, it removes nothing.

use deckle_service::Context;

use super::{Job, SectionJob, Store};
use crate::{
    deploy::{
        snapshot::{Snapshot, StoredPage},
        state::PageState,
        top::Top,
    },
    folder::{
        Site, SourcePage,
        settings::{PageSettings, SectionSettings},
    },
    import::{Failure, Options},
};

pub struct Extended<'a> {
    ctx: &'a Context,
    site: &'a Site,
    top: Top,
    is_draft: bool,
    sections: Vec<SectionJob>,
}

/// What became of a page.
pub struct Imported<'a> {
    pub source: &'a SourcePage,
    pub id: i64,
    pub is_new: bool,
    pub is_changed: bool,
    pub was_live: bool,
}

impl<'a> Extended<'a> {
    /// Saves the types and the sections that have files. An import of drafts only adds those that are missing.
    pub async fn begin(ctx: &'a Context, site: &'a Site, options: &Options) -> Result<Self, Failure> {
        let (top, mut sections) = (Top(options.into.clone()), Vec::new());
        let mut store = Store::new(ctx, &top);
        let mut types = site.types.clone();
        types.retain(|source| !options.draft || ctx.model().named(&source.name).is_none());
        store.types(&types, false, &[]).await?;
        if !site.section_files.is_empty() {
            let snapshot = Snapshot::take(ctx, &top).await?;
            for section in &site.sections {
                let Some(given) = site.section_files.get(&section.path) else { continue };
                let Some(path) = store.path(&section.path, &given.file) else { continue };
                let present = snapshot.sections.get(path.key()).map(|stored| stored.state.clone());
                let (wanted, exists) = (SectionSettings::of_file(Some(&given.settings), section), present.is_some());
                if !(options.draft && exists) {
                    let (file, present) = (given.file.clone(), present.unwrap_or_default());
                    sections.push(SectionJob { path, file, wanted, present, exists });
                }
            }
            store.sections(&sections).await?;
        }
        Ok(Self { ctx, site, top, is_draft: options.draft, sections })
    }

    /// Saves the pages that are not plain, which may refer to those that are, and then the sections' templates.
    pub async fn finish(self, link_root: &str) -> Result<Vec<Imported<'a>>, Failure> {
        let (mut store, mut imported) = (Store::new(self.ctx, &self.top), Vec::new());
        let sources: Vec<_> = self.site.pages.iter().filter(|page| !page.is_plain()).collect();
        if !sources.is_empty() {
            let (before, mut jobs) = (Snapshot::take(self.ctx, &self.top).await?, Vec::new());
            for source in sources.iter().copied() {
                let (Some(path), Some(mut wanted)) =
                    (store.path(&source.path, &source.file), store.wanted(source, link_root))
                else {
                    continue;
                };
                let present = before.pages.get(path.key());
                wanted.draft |= self.is_draft;
                present.into_iter().for_each(|present| keep(&mut wanted, source, present));
                jobs.push(Job { source, path, wanted, present });
            }
            let keys: Vec<_> = jobs.iter().map(|job| job.path.key().to_owned()).collect();
            store.pages(jobs).await?;
            let after = Snapshot::take(self.ctx, &self.top).await?;
            for (source, key) in sources.into_iter().zip(keys) {
                let (old, Some(new)) = (before.pages.get(&key), after.pages.get(&key)) else { continue };
                let is_changed = old.is_some_and(|old| old.held.stamp != new.held.stamp);
                let (is_new, was_live) = (old.is_none(), old.is_some_and(|old| !old.state.draft));
                imported.push(Imported { source, id: new.held.page.id(), is_new, is_changed, was_live });
            }
        }
        store.section_templates(&self.sections).await?;
        Ok(imported)
    }
}

/// Keeps what the files do not speak of and, where a live page gets a draft, what readers would see at once.
fn keep(wanted: &mut PageState, source: &SourcePage, present: &StoredPage) {
    let old = &present.state;
    for (name, content) in &old.contents {
        wanted.contents.entry(name.clone()).or_insert_with(|| content.clone());
    }
    for (name, asset) in &old.assets {
        wanted.assets.entry(name.clone()).or_insert_with(|| asset.clone());
    }
    if source.settings.is_none() {
        wanted.settings = old.settings.clone();
    }
    if wanted.draft && !old.draft {
        let PageSettings { template, content_type, data, trust_data, .. } = std::mem::take(&mut wanted.settings);
        wanted.settings = PageSettings { template, content_type, data, trust_data, ..old.settings.clone() };
        (wanted.weight, wanted.head.date) = (old.weight, old.head.date);
    }
}
