//! Makes a part of the tree match a folder.

mod guard;
mod redirects;

use std::collections::BTreeSet;

use deckle_service::{Context, Path, page, subtree, trash};

use super::{
    Folder, Plan, plan,
    snapshot::Snapshot,
    store::{Job, SectionJob, Store},
    top::Top,
};
use crate::{
    folder::{Site, settings::SectionSettings},
    import::Failure,
};
use guard::Guard;

#[derive(Clone, Debug)]
pub struct Options {
    pub into: Path,
    /// Trashes the pages and sections that the folder does not have.
    pub prune: bool,
    /// Overwrites edits, and changes types although pages lose values.
    pub force: bool,
}

/// The keys of the paths that the folder has.
struct Places {
    pages: BTreeSet<String>,
    sections: BTreeSet<String>,
    /// The sections that have a settings file.
    declared: BTreeSet<String>,
}

/// The caller commits `ctx` if this succeeds, and must not otherwise.
pub async fn apply(ctx: &Context, folder: &Folder, options: &Options) -> Result<Plan, Failure> {
    let (site, top) = (&folder.site, &Top(options.into.clone()));
    let mut store = Store::new(ctx, top);
    let marks = subtree::marks(ctx, &top.0).await?;
    let before = Snapshot::take(ctx, top).await?;
    let (places, guard) = (places(site, top), Guard::new(marks, &folder.pulled, top));

    let mut count = ctx.change_count();
    let is_replaced = |key: &String| options.prune || places.pages.contains(key);
    let mended = before.pages.iter().filter(|(key, page)| is_replaced(key) && !guard.is_page_edited(page));
    let mended: Vec<_> = mended.map(|(_, page)| page.held.page.id()).collect();
    store.types(&site.types, options.force, &mended).await?;
    let has_new_types = ctx.change_count() > count;
    if options.prune {
        prune(ctx, &before, &places).await?;
    }
    let sections = section_jobs(&mut store, site, &before, &guard);
    store.sections(&sections).await?;

    // Pages are read through their types and sections, so a change to those can change their states.
    let mut newer = None;
    if ctx.change_count() > count {
        (newer, count) = (Some(Snapshot::take(ctx, top).await?), ctx.change_count());
    }
    let present = newer.as_ref().unwrap_or(&before);
    let link_root = crate::import::root_address(ctx, &top.0).await?;
    let jobs = page_jobs(&mut store, site, &link_root, present, has_new_types);
    let aliases = redirects::Changes::of(&jobs);
    let is_withdrawn = |job: &&Job| job.wanted.draft && job.present.is_some_and(|page| !page.state.draft);
    let withdrawn: Vec<_> = jobs.iter().filter(is_withdrawn).map(|job| job.path.encoded()).collect();
    store.pages(jobs).await?;
    for path in withdrawn {
        page::unpublish(ctx, &path).await?;
    }
    store.section_templates(&sections).await?;
    let mut warnings: Vec<_> = site.warnings.iter().map(ToString::to_string).collect();
    warnings.extend(aliases.store(ctx, top).await?);

    if ctx.change_count() > count {
        newer = Some(Snapshot::take(ctx, top).await?);
    }
    let after = newer.as_ref().unwrap_or(&before);
    let overwritten = guard.overwritten(&before, after, &places);
    if !options.force && !overwritten.is_empty() {
        return Err(guard::refusal(&overwritten).into());
    }
    subtree::replace_marks(ctx, &top.0, guard.marks_after(after, &places)).await?;

    let mut plan = plan::between(&before, after, &|subject, key| overwritten.contains_key(&(subject, key.into())));
    let unlisted = after.pages.iter().filter(|(key, _)| !places.pages.contains(*key));
    plan.unlisted = unlisted.map(|(_, page)| page.path.to_string()).collect();
    Ok(Plan { warnings, ..plan })
}

fn places(site: &Site, top: &Top) -> Places {
    let key = |written: &String| top.absolute(written).ok().map(|path| path.key().to_owned());
    Places {
        pages: site.pages.iter().filter_map(|page| key(&page.path)).collect(),
        sections: site.sections.iter().filter_map(|section| key(&section.path)).collect(),
        declared: site.section_files.keys().filter_map(key).collect(),
    }
}

/// A section goes to the trash as one item. It stays if the folder has a page at its path, which is then its index.
async fn prune(ctx: &Context, stored: &Snapshot, places: &Places) -> deckle_service::Result<()> {
    let mut trashed: Vec<&Path> = Vec::new();
    for (key, section) in &stored.sections {
        let is_kept = places.sections.contains(key) || places.pages.contains(key);
        if !is_kept && !trashed.iter().any(|above| above.contains(&section.path)) {
            trash::trash_section(ctx, &section.path.encoded()).await?;
            trashed.push(&section.path);
        }
    }
    for (key, page) in &stored.pages {
        if !places.pages.contains(key) && !trashed.iter().any(|above| above.contains(&page.path)) {
            trash::trash_page(ctx, &page.held.page.id().to_string()).await?;
        }
    }
    Ok(())
}

fn section_jobs(store: &mut Store, site: &Site, stored: &Snapshot, guard: &Guard) -> Vec<SectionJob> {
    let indexes = site.pages.iter().filter(|page| page.is_index);
    let indexes: std::collections::HashMap<_, _> = indexes.map(|page| (&page.path, page)).collect();
    let mut jobs = Vec::new();
    for section in &site.sections {
        let (given, index) = (site.section_files.get(&section.path), indexes.get(&section.path));
        let file = given.map(|it| &it.file).or(index.map(|page| &page.file));
        let file = file.cloned().unwrap_or_else(|| format!(".{}", section.path).into());
        let Some(path) = store.path(&section.path, &file) else { continue };
        let stored = stored.sections.get(path.key());
        let present = stored.map(|it| it.state.clone()).unwrap_or_default();
        let mut wanted = SectionSettings::of_file(given.map(|it| &it.settings), section);
        // A folder that has never had a section's file says nothing of its settings, and so cannot open a closed one.
        if given.is_none() && !guard.was_declared(&path) {
            let named = if index.is_some_and(|page| page.names_its_section()) { wanted } else { present.clone() };
            wanted = SectionSettings { title: named.title, description: named.description, ..present.clone() };
        }
        jobs.push(SectionJob { path, file, wanted, present, exists: stored.is_some() });
    }
    jobs
}

/// The pages that differ and, after a change of types, those that must show that they still fit.
fn page_jobs<'a>(
    store: &mut Store,
    site: &'a Site,
    link_root: &str,
    stored: &'a Snapshot,
    has_new_types: bool,
) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for source in &site.pages {
        let (Some(path), Some(mut wanted)) = (store.path(&source.path, &source.file), store.wanted(source, link_root))
        else {
            continue;
        };
        let present = stored.pages.get(path.key());
        if let Some(page) = present {
            wanted
                .settings
                .locale
                .take_if(|locale| locale == page.held.page.section().locale() && page.state.settings.locale.is_none());
            let is_in_doubt = has_new_types && wanted.settings.content_type.is_some() && !page.held.has_newer_draft;
            if wanted == page.state && !is_in_doubt {
                continue;
            }
        }
        jobs.push(Job { source, path, wanted, present });
    }
    jobs
}
