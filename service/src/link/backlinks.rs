//! The pages that link to a page.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use deckle_entities::{LinkKind, link, redirect};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use tokio::sync::OnceCell;

use super::{
    recorded::{self, Recorded, holding},
    resolve::{MOST_KEYS, locate, padded, places},
    target::{address_key, name_key},
};
use crate::{
    Context, Listing, PageKind, Path, Result, Window,
    batch::Cells,
    listing::{By, Key, Sort},
    page::{Cohort, Page, Stage, load_ids},
    store::among,
};

const TO_PAGES: [LinkKind; 4] = [LinkKind::Path, LinkKind::CrossReference, LinkKind::Name, LinkKind::Address];
/// How many pages a warning names.
const MOST_NAMED: usize = 10;

/// By a page's id, the ids of the pages that link to it, by their path keys.
type Sources = HashMap<i64, BTreeMap<String, i64>>;

/// What links to the pages of a cohort.
#[derive(Default)]
pub struct Incoming {
    links: OnceCell<Sources>,
    /// By the size and the cursor that were asked for, since every page of a site may link to one.
    listed: Cells<(usize, String), HashMap<i64, Page>>,
    cross_references: OnceCell<(Sources, Vec<Page>)>,
}

/// The other pages that link to this one and that the caller may read, by path.
pub async fn backlinks(ctx: &Context, page: &Page, window: &Window) -> Result<Listing<Page>> {
    let columns = vec![By::Text(Expr::null(), |page: &Page| &page.row().path_key)];
    let sort = Sort { name: "path", columns, descending: false };
    let (size, after) = sort.start(window)?;
    let after = if let Some(Key::Text(path)) = after.into_iter().flatten().next() { path } else { String::new() };
    let cohort = page.cohort();
    let sources = cohort.incoming.links.get_or_try_init(|| sources(ctx, cohort, &TO_PAGES)).await?;
    let Some(own) = sources.get(&page.id()) else { return sort.finish(Vec::new(), window, 0) };
    let load_all = || async {
        let ids: Vec<i64> = sources.values().flat_map(|all| first_after(all, &after, size)).collect();
        let pages = Cohort::of(load_ids(ctx, cohort.view.stage, ids).await?, &cohort.view);
        Result::<HashMap<_, _>>::Ok(pages.into_iter().map(|source| (source.id(), source)).collect())
    };
    let cell = cohort.incoming.listed.at((size, after.clone()));
    let pages = cell.get_or_try_init(load_all).await?;
    let listed = first_after(own, &after, size).iter().filter_map(|id| pages.get(id).cloned()).collect();
    sort.finish(listed, window, own.len() as i64)
}

/// With one more than `size` if there is one.
fn first_after(sources: &BTreeMap<String, i64>, after: &str, size: usize) -> Vec<i64> {
    sources.iter().filter(|(key, _)| key.as_str() > after).take(size + 1).map(|(_, id)| *id).collect()
}

/// Those of them that do so with `[cref]`.
pub async fn cross_references(ctx: &Context, page: &Page) -> Result<Vec<Page>> {
    let cohort = page.cohort();
    let load_all = || async {
        let sources = sources(ctx, cohort, &[LinkKind::CrossReference]).await?;
        let ids: Vec<i64> = sources.values().flat_map(BTreeMap::values).copied().collect();
        let mut pages = load_ids(ctx, cohort.view.stage, ids).await?;
        pages.sort_by(|a, b| a.row.path_key.cmp(&b.row.path_key));
        Result::<_>::Ok((sources, Cohort::of(pages, &cohort.view)))
    };
    let (sources, pages) = cohort.incoming.cross_references.get_or_try_init(load_all).await?;
    let Some(own) = sources.get(&page.id()) else { return Ok(Vec::new()) };
    Ok(pages.iter().filter(|source| own.contains_key(&source.row().path_key)).cloned().collect())
}

async fn sources(ctx: &Context, cohort: &Cohort, kinds: &[LinkKind]) -> Result<Sources> {
    let pages: Vec<_> = cohort.members.iter().map(|member| (member.row.path_key.clone(), member.row.id)).collect();
    let mut sources = Sources::new();
    for (source, target) in links_to(ctx, cohort.view.stage, &pages, kinds).await? {
        if source.page_kind == PageKind::Page && source.link.page_id != target {
            sources.entry(target).or_default().insert(source.page_path_key, source.link.page_id);
        }
    }
    Ok(sources)
}

/// Warns if other pages, live or as drafts, link to those that meet `leaving`, which are about to go from `path`.
pub async fn warn_of_links_to(ctx: &Context, leaving: Expr, path: &str) -> Result<()> {
    let pages = places(ctx, Stage::Draft, leaving).await?;
    let ids: HashSet<i64> = pages.iter().map(|(_, id)| *id).collect();
    let mut paths = BTreeSet::new();
    for stage in [Stage::Published, Stage::Draft] {
        let sources = links_to(ctx, stage, &pages, &TO_PAGES).await?.into_iter().map(|(source, _)| source);
        paths.extend(sources.filter(|source| !ids.contains(&source.link.page_id)).map(|source| source.page_path));
    }
    if !paths.is_empty() {
        let named = paths.iter().take(MOST_NAMED).map(String::as_str).collect::<Vec<_>>().join(", ");
        let rest = match paths.len().saturating_sub(MOST_NAMED) {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        ctx.warn(format!("Links to {path} are now broken in {named}{rest}."));
    }
    Ok(())
}

/// The links that lead to one of `pages`, given by path key and id, each with the id that it leads to.
async fn links_to(
    ctx: &Context,
    stage: Stage,
    pages: &[(String, i64)],
    kinds: &[LinkKind],
) -> Result<Vec<(Recorded, i64)>> {
    let names = names_of(ctx, pages).await?;
    let mut wanted = link::Column::Kind.is_in(kinds.iter().copied());
    if names.len() <= MOST_KEYS {
        wanted = sea_orm::sea_query::ExprTrait::and(wanted, link::Column::NameKey.is_in(padded(&names)));
    }
    let candidates = recorded::load(ctx, stage, holding(wanted.clone()), wanted).await?;
    let targets = candidates.iter().map(|link| Ok(link.target(ctx)?.unwrap_or_default()));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let found = locate(ctx, stage, &targets).await?;
    let ids: HashSet<i64> = pages.iter().map(|(_, id)| *id).collect();
    Ok(candidates.into_iter().zip(found).filter_map(|(link, id)| Some((link, *ids.get(&id?)?))).collect())
}

/// Every `name_key` that a link to one of the pages can have.
async fn names_of(ctx: &Context, pages: &[(String, i64)]) -> Result<Vec<String>> {
    let redirects = redirect::Entity::find().filter(redirect::Column::Target.eq(crate::Target::Page));
    let redirects = redirects.filter(among(redirect::Column::TargetId, pages.iter().map(|(_, id)| *id)));
    let redirects = redirects.all(&ctx.db).await?;
    let tree = ctx.tree();
    let mut names = BTreeSet::new();
    for key in pages.iter().map(|(key, _)| key).chain(redirects.iter().map(|redirect| &redirect.path_key)) {
        let path = Path::stored(key);
        names.insert(name_key(&path.encoded()));
        // A section is also reached by `..`, and by a base URL that need not end in its name.
        names.extend(tree.at(&path).into_iter().flat_map(|section| [String::new(), address_key(section.url())]));
    }
    // An earlier path may have been a section's.
    names.extend(redirects.first().map(|_| String::new()));
    Ok(names.into_iter().collect())
}
