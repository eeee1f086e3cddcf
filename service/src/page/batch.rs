//! Many pages at once, at their newest revisions, for those who edit them as a table.

use deckle_entities::page::Column;
use sea_orm::sea_query::ExprTrait;

use super::{Cohort, Loaded, Page, Stage, View, column, load, load_ids, related};
use crate::{Context, Path, Result, subtree::translation_sources, user::staff_logins};

/// The paths of the pages that a page's own settings name, where the caller may read those.
#[derive(Clone)]
pub struct Linked {
    pub template: Option<String>,
    pub parent: Option<String>,
    pub translation_of: Option<String>,
    /// The login of the editor or admin who created it, if the caller is an admin.
    pub author: Option<String>,
}

/// Fails unless the caller holds a key to some section.
pub fn require_editor(ctx: &Context) -> Result<()> {
    ctx.caller().require_any_key()
}

/// The pages within the caller's keys that have these very paths, in no order. Redirects are not followed.
pub async fn at_paths(ctx: &Context, paths: &[Path]) -> Result<Vec<Page>> {
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    Ok(held(ctx, load(ctx, Stage::Draft, column(Column::PathKey).is_in(paths.iter().map(Path::key))).await?))
}

/// The same by id.
pub async fn with_ids(ctx: &Context, ids: Vec<i64>) -> Result<Vec<Page>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    Ok(held(ctx, load_ids(ctx, Stage::Draft, ids).await?))
}

fn held(ctx: &Context, mut found: Vec<Loaded>) -> Vec<Page> {
    found.retain(|page| ctx.caller().holds(&page.section));
    Cohort::of(found, &View::at(Stage::Draft))
}

/// One for each page, in their order.
pub async fn linked(ctx: &Context, pages: &[Page]) -> Result<Vec<Linked>> {
    let ids = pages.iter().flat_map(|page| [page.data.revision.template_id, page.row().parent_id]).flatten().collect();
    let targets = related(ctx, &View::at(Stage::Draft), ids).await?;
    let groups: Vec<_> = pages.iter().filter_map(|page| page.row().translation_group).collect();
    let sources = if groups.is_empty() { Default::default() } else { translation_sources(ctx, groups).await? };
    let authors: Vec<_> = pages.iter().filter_map(|page| page.row().author_id).collect();
    let logins = staff_logins(ctx, authors).await?;
    let path = |page: &Page| page.path().to_owned();
    let linked = |page: &Page| {
        let source = page.row().translation_group.and_then(|group| sources.get(&group));
        Linked {
            template: page.data.revision.template_id.and_then(|id| targets.get(&id)).map(path),
            parent: page.row().parent_id.and_then(|id| targets.get(&id)).map(path),
            translation_of: source.filter(|source| source.id() != page.id()).map(path),
            author: page.row().author_id.and_then(|id| logins.get(&id)).cloned(),
        }
    };
    Ok(pages.iter().map(linked).collect())
}
