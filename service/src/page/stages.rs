//! Pages at both stages, whoever may read them, for what is derived from them.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
};

use deckle_entities::{page, revision};
use sea_orm::sea_query::{Expr, ExprTrait};

use super::{Cohort, Loaded, Page, Stage, View, column, select};
use crate::{Context, Result, cache::Key, store::among};

/// The page that a request has saved last, with how many changes it had made by then.
#[derive(Default)]
pub(crate) struct LastSaved(Mutex<Option<(select::Row, usize)>>);

impl LastSaved {
    pub(super) fn note(&self, ctx: &Context, page: &Loaded) {
        let is_newest = page.row.draft_revision_id == page.revision.id;
        let has_one_stage = is_newest && page.row.live_revision_id.is_none_or(|id| id == page.revision.id);
        let saved = has_one_stage.then(|| ((page.row.clone(), page.revision.clone()), ctx.change_count()));
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = saved;
    }

    /// If it is all that is asked for, and nothing has changed since.
    fn take(&self, ctx: &Context, ids: &[i64]) -> Option<select::Row> {
        let (row, changes) = self.0.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        (ids == [row.0.id] && changes == ctx.change_count()).then_some(row)
    }
}

/// Each page at its live revision, if it has one, and at its newest. Those in the trash are included.
pub async fn both_stages(ctx: &Context, ids: &[i64]) -> Result<Vec<(Option<Page>, Page)>> {
    ctx.depend_on([Key::Pages]);
    let found = match ctx.last_saved.take(ctx, ids) {
        Some(row) => vec![row],
        None => rows_at_both(ctx, ids).await?,
    };
    let rows: HashMap<_, _> =
        found.iter().map(|(row, _)| (row.id, (row.live_revision_id, row.draft_revision_id))).collect();
    let loaded = found.into_iter().map(|(row, at)| Loaded::new(ctx, row, at));
    let pages = Cohort::of(loaded.collect::<Result<_>>()?, &View::at(Stage::Draft));
    let by_revision: HashMap<_, _> = pages.into_iter().map(|page| (page.data.revision.id, page)).collect();
    let stages = |(live, newest): &(Option<i64>, i64)| {
        Some((live.and_then(|id| by_revision.get(&id)).cloned(), by_revision.get(newest)?.clone()))
    };
    Ok(ids.iter().filter_map(|id| stages(rows.get(id)?)).collect())
}

async fn rows_at_both(ctx: &Context, ids: &[i64]) -> Result<Vec<select::Row>> {
    let stages = [page::Column::LiveRevisionId, page::Column::DraftRevisionId].map(column);
    let mut query = select::all_pages();
    query.inner_join(revision::Entity, Expr::col((revision::Entity, revision::Column::Id)).is_in(stages));
    query.and_where(among((page::Entity, page::Column::Id), ids.to_vec()));
    ctx.db.cells(&select::with_columns(query)).await
}
