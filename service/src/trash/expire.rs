//! Empties the trash of what has lain there long enough.

use std::{fmt, time::Duration};

use deckle_entities::trash_item::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::purge::erase;
use crate::{Caller, Cms, Code, Result};

#[derive(Default)]
pub struct Expired {
    purged: usize,
    kept: usize,
}

/// Each item has a transaction of its own, so that other writers get their turn and a handler's refusal keeps only
/// that item.
pub async fn purge_older(cms: &Cms, age: Duration) -> Result<Expired> {
    let before = cms.now().saturating_sub(age.as_micros().try_into().unwrap_or(i64::MAX));
    let (mut expired, mut after) = (Expired::default(), 0);
    loop {
        let ctx = cms.write_as(Caller::Operator).await?;
        let old = Entity::find().filter(Column::TrashedAt.lte(before)).filter(Column::Id.gt(after));
        let Some(item) = old.order_by_asc(Column::Id).one(&ctx.db).await? else { return Ok(expired) };
        after = item.id;
        match erase(&ctx, &item, &*ctx.section(item.section_id)?).await {
            Ok(()) => {
                ctx.commit().await?;
                expired.purged += 1;
            }
            Err(error) if error.code == Code::Internal => return Err(error),
            Err(_) => expired.kept += 1,
        }
    }
}

impl fmt::Display for Expired {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Items purged: {}. Kept by handlers: {}.", self.purged, self.kept)
    }
}
