//! The way from the top of a site down to a page, as the menu has it.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use deckle_entities::page::Column;
use sea_orm::sea_query::ExprTrait;

use crate::{
    Context, PageKind, Result,
    cache::Key,
    page::{self, Cohort, Loaded, Page},
    path::INDEX,
    section::Section,
};

#[derive(Clone)]
pub enum Crumb {
    Page(Page),
    /// A section without an index page that the caller may read.
    Section(Arc<Section>),
}

/// The pages above those of a cohort.
pub struct Trails {
    by_id: HashMap<i64, Page>,
    /// By section.
    indexes: HashMap<i64, Page>,
}

/// The trail down to the page, which is its last crumb.
pub async fn breadcrumbs(ctx: &Context, page: &Page) -> Result<Vec<Crumb>> {
    let trails = page.cohort().trails.get_or_try_init(|| load(ctx, page.cohort())).await?;
    let mut trail = vec![Crumb::Page(page.clone())];
    while let Some(crumb) = above(ctx, trails, &trail) {
        trail.push(crumb);
    }
    trail.reverse();
    Ok(trail)
}

/// The next crumb upwards. Moving sections can put a page's parent below it, and such a parent is passed over.
fn above(ctx: &Context, trails: &Trails, trail: &[Crumb]) -> Option<Crumb> {
    let is_new = |path: &str| trail.iter().all(|crumb| crumb.path() != path);
    let step = |from: &Crumb| parent(trails, from).or_else(|| enclosing(ctx, trails, from, |path| path != from.path()));
    let leads_away = |parent: &Crumb| {
        let mut seen = HashSet::new();
        let upward = std::iter::successors(Some(parent.clone()), step);
        upward.take_while(|crumb| seen.insert(crumb.path().to_owned())).all(|crumb| is_new(crumb.path()))
    };
    let last = trail.last()?;
    parent(trails, last).filter(leads_away).or_else(|| enclosing(ctx, trails, last, is_new))
}

/// The page that was set above the crumb, if it is in the same site.
fn parent(trails: &Trails, crumb: &Crumb) -> Option<Crumb> {
    let Crumb::Page(page) = crumb else { return None };
    let parent = trails.by_id.get(&page.row().parent_id?)?;
    (parent.section().site_id == page.section().site_id).then(|| Crumb::Page(parent.clone()))
}

/// The nearest section around the crumb, within its site, whose path is `wanted`.
fn enclosing(ctx: &Context, trails: &Trails, crumb: &Crumb, wanted: impl Fn(&str) -> bool) -> Option<Crumb> {
    let section = match crumb {
        Crumb::Page(page) => page.section(),
        Crumb::Section(section) => section,
    };
    ctx.depend_on_section(section);
    let tree = ctx.unnoted_tree();
    let upward = section.lineage.iter().rev().filter_map(|id| tree.get(*id));
    let mut in_site = upward.take_while(|above| above.site_id == section.site_id);
    let next = in_site.find(|above| ctx.caller().sees(above) && wanted(above.path().as_str()))?;
    Some(trails.indexes.get(&next.id()).cloned().map_or_else(|| Crumb::Section(next.clone()), Crumb::Page))
}

async fn load(ctx: &Context, cohort: &Cohort) -> Result<Trails> {
    let (mut asked_pages, mut asked_sections) = (HashSet::new(), HashSet::new());
    let mut wanted = |pages: Vec<&Loaded>| {
        let parents = pages.iter().filter_map(|page| page.row.parent_id).filter(|id| asked_pages.insert(*id));
        let sections =
            pages.iter().flat_map(|page| page.section.lineage.clone()).filter(|id| asked_sections.insert(*id));
        (parents.collect::<Vec<_>>(), sections.collect::<Vec<_>>())
    };
    let mut found = Vec::new();
    let (mut parents, mut sections) = wanted(cohort.members.iter().map(Arc::as_ref).collect());
    while !(parents.is_empty() && sections.is_empty()) {
        // An index page has its section's path.
        let paths = sections.into_iter().map(|id| Ok(ctx.section(id)?.path().key().to_owned()));
        let paths = crate::link::padded(&paths.collect::<Result<Vec<_>>>()?);
        let mut level = page::load_ids(ctx, cohort.view.stage, parents).await?;
        if !paths.is_empty() {
            let indexes = page::column(Column::PathKey).is_in(paths).and(page::column(Column::Name).eq(INDEX));
            level.extend(page::load_placed(ctx, cohort.view.stage, indexes, Key::Places).await?);
        }
        level.retain(|page| page.row.kind == PageKind::Page);
        (parents, sections) = wanted(level.iter().collect());
        found.extend(level);
    }
    let pages = Cohort::of(found, &cohort.view);
    let indexes = pages.iter().filter(|page| page.is_index()).map(|page| (page.section().id(), page.clone())).collect();
    Ok(Trails { indexes, by_id: pages.into_iter().map(|page| (page.id(), page)).collect() })
}

impl Crumb {
    pub async fn title(&self, ctx: &Context) -> Result<String> {
        match self {
            Self::Page(page) => page.shown_title(ctx).await,
            Self::Section(section) => section.shown_title(ctx).await,
        }
    }

    pub fn path(&self) -> &str {
        match self {
            Self::Page(page) => page.path(),
            Self::Section(section) => section.path().as_str(),
        }
    }

    pub async fn url(&self, ctx: &Context) -> Result<String> {
        match self {
            Self::Page(page) => page.shown_url(ctx).await,
            Self::Section(section) => Ok(section.url().into()),
        }
    }
}
