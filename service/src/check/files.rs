//! The files that assets need from the store, in any revision.

use deckle_entities::asset_version::{Column, Entity, Model};
use futures_util::{StreamExt, TryStreamExt, stream};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{Finding, Kind, Report, path_of};
use crate::{Context, Result, text::quote};

const BATCH: u64 = 200;
/// Requests to the store that are under way together.
const AT_ONCE: usize = 16;

pub(super) async fn check(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    let mut after = String::new();
    loop {
        let next = Entity::find().select_only().columns([Column::Digest, Column::Size]).distinct();
        let next = next.filter(Column::Digest.gt(&after)).order_by_asc(Column::Digest).limit(BATCH);
        let batch: Vec<(String, i64)> = next.into_tuple().all(&ctx.db).await?;
        let Some((last, _)) = batch.last() else { return Ok(()) };
        after.clone_from(last);
        let sizes = stream::iter(&batch).map(|(digest, _)| ctx.cms.0.files.size_of(digest)).buffered(AT_ONCE);
        let sizes: Vec<_> = sizes.try_collect().await?;
        for ((digest, size), found) in batch.iter().zip(sizes) {
            let fault = match found {
                Some(found) if i64::try_from(found) == Ok(*size) => continue,
                Some(found) => format!("has {found} bytes, and should have {size}"),
                None => "is not in the store".into(),
            };
            // Not from the snapshot, since a page and its files may have been purged meanwhile.
            let versions = Entity::find().filter(Column::Digest.eq(digest)).filter(Column::Size.eq(*size));
            let versions = versions.order_by_asc(Column::AssetId).all(ctx.cms.0.store.aside()).await?;
            for versions in versions.chunk_by(|a, b| a.asset_id == b.asset_id) {
                report.add(finding(ctx, &versions[0], &fault).await?);
            }
        }
    }
}

async fn finding(ctx: &Context, Model { page_id, name, digest, .. }: &Model, fault: &str) -> Result<Finding> {
    let (path, page) = path_of(ctx, *page_id).await?;
    let message = format!("Its file, originals/{}/{digest}, {fault}.", digest.get(..2).unwrap_or_default());
    let remedy = "Copy the file back from a backup, or correct the settings of the store.";
    Ok(Finding { path, ..Finding::new(Kind::MissingFile, format!("{page}, asset {}", quote(name)), message, remedy) })
}
