//! Pages at both stages, whoever may read them, for what is derived from them.

use std::collections::HashMap;

use deckle_entities::{page, revision};
use sea_orm::{EntityTrait, QueryFilter};

use super::{Cohort, Loaded, Page, Stage, View};
use crate::{Context, Result, store::among};

/// Each page at its live revision, if it has one, and at its newest. Those in the trash are included.
pub async fn both_stages(ctx: &Context, ids: &[i64]) -> Result<Vec<(Option<Page>, Page)>> {
    let rows = page::Entity::find().filter(among(page::Column::Id, ids.to_vec())).all(&ctx.db).await?;
    let rows: HashMap<_, _> = rows.into_iter().map(|row| (row.id, row)).collect();
    let wanted = rows.values().flat_map(|row| [row.live_revision_id, Some(row.draft_revision_id)]).flatten();
    let revisions = revision::Entity::find().filter(among(revision::Column::Id, wanted)).all(&ctx.db).await?;
    let loaded = revisions.into_iter().filter_map(|at| Some(Loaded::new(ctx, rows.get(&at.page_id)?.clone(), at)));
    let pages = Cohort::of(loaded.collect::<Result<_>>()?, &View::at(Stage::Draft));
    let by_revision: HashMap<_, _> = pages.into_iter().map(|page| (page.data.revision.id, page)).collect();
    let stages = |row: &page::Model| {
        let live = row.live_revision_id.and_then(|id| by_revision.get(&id)).cloned();
        Some((live, by_revision.get(&row.draft_revision_id)?.clone()))
    };
    Ok(ids.iter().filter_map(|id| stages(rows.get(id)?)).collect())
}
