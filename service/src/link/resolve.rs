use std::collections::{BTreeSet, HashMap, HashSet};

use deckle_entities::{page::Column, redirect};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::Target;
use crate::{
    Context, Result,
    page::{Page, Stage, View, readable, related},
    store::among,
};

/// Under every database's limit on the parameters of one statement.
pub(super) const MOST_KEYS: usize = 10_000;

/// For each target, the page that it leads to, if the caller may read one. The targets may come from many pages.
pub async fn resolve(ctx: &Context, view: &View, targets: &[Target]) -> Result<Vec<Option<Page>>> {
    let ids = locate(ctx, view.stage, targets).await?;
    let pages = related(ctx, view, ids.iter().flatten().copied().collect()).await?;
    Ok(ids.into_iter().map(|id| pages.get(&id?).cloned()).collect())
}

/// The same as ids. A page that the caller may not read is passed over like one that does not exist.
pub(super) async fn locate(ctx: &Context, stage: Stage, targets: &[Target]) -> Result<Vec<Option<i64>>> {
    let keys: BTreeSet<&str> = targets.iter().flat_map(|target| &target.paths).map(|path| path.key()).collect();
    let keys: Vec<&str> = keys.into_iter().collect();
    let mut found = HashMap::new();
    for keys in keys.chunks(MOST_KEYS) {
        let redirects = redirect::Entity::find().filter(redirect::Column::Target.eq(crate::Target::Page));
        let redirects = redirects.filter(redirect::Column::PathKey.is_in(padded(keys))).all(ctx.db.unnoted()).await?;
        if !redirects.is_empty() {
            let moved = among(("pages", Column::Id), redirects.iter().map(|redirect| redirect.target_id));
            let moved: HashSet<i64> = places(ctx, stage, moved).await?.into_iter().map(|(_, id)| id).collect();
            let open = redirects.into_iter().filter(|redirect| moved.contains(&redirect.target_id));
            found.extend(open.map(|redirect| (redirect.path_key, redirect.target_id)));
        }
        found.extend(places(ctx, stage, Column::PathKey.is_in(padded(keys))).await?);
    }
    Ok(targets.iter().map(|target| target.paths.iter().find_map(|path| found.get(path.key()).copied())).collect())
}

/// Repeats keys up to a power of two, which keeps the number of distinct prepared statements small.
pub fn padded(keys: &[impl AsRef<str>]) -> Vec<String> {
    keys.iter().cycle().take(keys.len().next_power_of_two()).map(|key| key.as_ref().to_owned()).collect()
}

/// The path keys and ids of the pages that the caller may read, and whose unrevised settings meet the condition.
pub(super) async fn places(ctx: &Context, stage: Stage, condition: Expr) -> Result<Vec<(String, i64)>> {
    let mut query = readable(ctx, stage, condition).await?;
    query.columns([("pages", Column::PathKey), ("pages", Column::Id)]);
    ctx.depend_on([crate::cache::Key::Places]);
    ctx.db.cells(&query).await
}
