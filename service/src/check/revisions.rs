//! Every revision and its texts, old ones and those in the trash included.

use std::collections::{HashMap, HashSet};

use deckle_entities::{revision, text};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{Finding, Kind, RESTORE, Report, path_of};
use crate::{
    Context, Result,
    content_type::Record,
    page::StoredContent,
    store::among,
    text::{digest, quote},
};

const BATCH: u64 = 100;

/// Gives the ids of the pages that have a revision which cannot be read.
pub(super) async fn check(ctx: &Context, report: &mut Report<'_>) -> Result<HashSet<i64>> {
    let (mut damaged, mut after) = (HashSet::new(), 0);
    loop {
        let next = revision::Entity::find().filter(revision::Column::Id.gt(after)).order_by_asc(revision::Column::Id);
        let batch = next.limit(BATCH).all(&ctx.db).await?;
        let Some(last) = batch.last() else { break };
        after = last.id;
        let contents: Vec<Vec<StoredContent>> =
            batch.iter().map(|revision| serde_json::from_str(&revision.contents).unwrap_or_default()).collect();
        let stored = digests(ctx, contents.iter().flatten().map(|content| content.text_id).collect()).await?;
        for (revision, contents) in batch.iter().zip(contents) {
            let lost = contents.iter().filter(|content| stored.get(&content.text_id) != Some(&content.digest));
            let lost = lost.map(|it| (Kind::MissingContent, format!("The text of {} is lost.", quote(&it.name))));
            let faults: Vec<_> = unreadable(revision).chain(lost).collect();
            for (kind, message) in faults {
                let (path, page) = path_of(ctx, revision.page_id).await?;
                let place = format!("{page}, revision {}", revision.number);
                report.add(Finding { path, ..Finding::new(kind, place, message, RESTORE) });
                damaged.insert(revision.page_id);
            }
        }
    }
    if report.wants(Kind::Integrity) {
        altered_texts(ctx, report).await?;
    }
    Ok(damaged)
}

async fn digests(ctx: &Context, ids: Vec<i64>) -> Result<HashMap<i64, String>> {
    let query = text::Entity::find().select_only().columns([text::Column::Id, text::Column::Digest]);
    let rows: Vec<(i64, String)> = query.filter(among(text::Column::Id, ids)).into_tuple().all(&ctx.db).await?;
    Ok(rows.into_iter().collect())
}

fn unreadable(revision: &revision::Model) -> impl Iterator<Item = (Kind, String)> {
    fn fails<T: serde::de::DeserializeOwned>(json: Option<&String>) -> bool {
        json.is_some_and(|json| serde_json::from_str::<T>(json).is_err())
    }
    let columns = [
        (Kind::MissingContent, "contents", fails::<Vec<StoredContent>>(Some(&revision.contents))),
        (Kind::InvalidData, "data", fails::<Record>(revision.data.as_ref())),
        (Kind::Integrity, "tags", fails::<Vec<String>>(Some(&revision.tags))),
        (Kind::Integrity, "attributes", fails::<serde_json::Value>(revision.attributes.as_ref())),
    ];
    let failed = columns.into_iter().filter(|(.., fails)| *fails);
    failed.map(|(kind, column, _)| (kind, format!("Its column {column} cannot be read.")))
}

async fn altered_texts(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    let mut after = 0;
    loop {
        let next = text::Entity::find().filter(text::Column::Id.gt(after)).order_by_asc(text::Column::Id);
        let batch = next.limit(BATCH).all(&ctx.db).await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = last.id;
        for text in batch.iter().filter(|text| digest(&text.source) != text.digest) {
            let (path, page) = path_of(ctx, text.page_id).await?;
            let message = format!("Row {} of the table texts is not what was saved.", text.id);
            report.add(Finding { path, ..Finding::new(Kind::Integrity, page, message, RESTORE) });
        }
    }
}
