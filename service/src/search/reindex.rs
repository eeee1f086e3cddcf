use deckle_entities::page::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::write::{BATCH, refresh};
use crate::{Action, Caller, Cms, Context, Path, Result, change::Entry};

/// The pages in one transaction of `reindex_in_steps`, which other writers wait for.
const STEP: usize = 2000;

#[derive(Clone, Copy, Default)]
pub struct Reindexed {
    pub pages: usize,
    /// Those whose rows were missing, out of date or damaged.
    pub changed: usize,
}

impl std::fmt::Display for Reindexed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Pages looked at: {}. Indexed anew: {}.", self.pages, self.changed)
    }
}

/// Indexes every page again, in the request's transaction. Searches go on, on the old rows, until it commits.
pub async fn reindex(ctx: &Context) -> Result<Reindexed> {
    ctx.caller().require_admin()?;
    Ok(step(ctx, 0, usize::MAX).await?.0)
}

/// The same for the operator, in many short transactions.
pub async fn reindex_in_steps(cms: &Cms, progress: impl Fn(usize)) -> Result<Reindexed> {
    let (mut total, mut after) = (Reindexed::default(), Some(0));
    while let Some(id) = after {
        let ctx = cms.write_as(Caller::Operator).await?;
        let (done, next) = step(&ctx, id, STEP).await?;
        ctx.commit().await?;
        (total.pages, total.changed, after) = (total.pages + done.pages, total.changed + done.changed, next);
        progress(total.pages);
    }
    Ok(total)
}

/// Also gives the id to go on after, unless it has reached the end.
async fn step(ctx: &Context, mut after: i64, most: usize) -> Result<(Reindexed, Option<i64>)> {
    let mut done = Reindexed::default();
    while done.pages < most {
        let ids = Entity::find().select_only().column(Column::Id).filter(Column::Id.gt(after)).order_by_asc(Column::Id);
        let ids: Vec<i64> = ids.limit(BATCH as u64).into_tuple().all(&ctx.db).await?;
        let Some(&last) = ids.last() else { break };
        done.changed += refresh(ctx, &ids).await?;
        (done.pages, after) = (done.pages + ids.len(), last);
    }
    if done.changed > 0 {
        ctx.record(Entry::section(Action::SearchReindexed, &*ctx.tree().nearest(&Path::root())?));
    }
    Ok((done, (done.pages >= most).then_some(after)))
}
