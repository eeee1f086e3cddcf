//! How many pages there are in each month, and with each tag.

use std::collections::{BTreeMap, HashMap};

use chrono::Datelike;
use deckle_entities::{
    page::{Column, UNSET},
    revision, revision_tag,
};
use sea_orm::{
    ConnectionTrait, EntityTrait, Order, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait, SelectStatement},
};
use tokio::sync::OnceCell;

use super::{Filter, View, column, list, select};
use crate::{Context, Error, Result, clock, store::among, text::fold, validate::Faults};

const MOST_TAGS: i32 = 1000;
const DAY: i64 = 86_400 * clock::SECOND;

/// The pages that a list with the same filter would hold.
pub struct Archive {
    pages: SelectStatement,
    months: OnceCell<Vec<MonthCount>>,
}

#[derive(Clone, Copy)]
pub struct MonthCount {
    pub year: i32,
    pub month: u32,
    pub count: i64,
}

pub struct TagCount {
    pub tag: String,
    pub count: i64,
}

pub async fn archive(ctx: &Context, filter: &Filter, view: &View) -> Result<Archive> {
    let (selecting, condition) = list::matching(ctx, filter, view).await?;
    let pages = select::readable(ctx, selecting.view.stage, list::narrowed(ctx, &selecting, condition)).await?;
    Ok(Archive { pages, months: OnceCell::new() })
}

impl Archive {
    /// In UTC, the latest first.
    pub async fn months(&self, ctx: &Context) -> Result<&[MonthCount]> {
        self.months.get_or_try_init(|| self.count_months(ctx)).await.map(Vec::as_slice)
    }

    /// The databases share no calendar functions, so they count by day. A remainder is negative before 1970.
    async fn count_months(&self, ctx: &Context) -> Result<Vec<MonthCount>> {
        let day = Expr::cust(format!("pages.published_at - (pages.published_at % {DAY} + {DAY}) % {DAY}"));
        let mut query = self.pages.clone();
        query.expr_as(day, "day_start").expr_as(Expr::cust("COUNT(*)"), "total");
        query.and_where(column(Column::PublishedAt).lt(UNSET)).group_by_col("day_start");
        let mut months = BTreeMap::new();
        for row in ctx.db.query_all(&query).await? {
            let day = clock::from_stored(row.try_get("", "day_start")?);
            *months.entry((day.year(), day.month())).or_insert(0) += row.try_get::<i64>("", "total")?;
        }
        Ok(months.into_iter().rev().map(|((year, month), count)| MonthCount { year, month, count }).collect())
    }

    /// The most used first. Each is spelt as in the oldest revision that was counted.
    pub async fn tags(&self, ctx: &Context, first: i32, skip: i32) -> Result<Vec<TagCount>> {
        let mut faults = Faults::default();
        if !(0..=MOST_TAGS).contains(&first) {
            faults.add("first", format!("must be from 0 to {MOST_TAGS}"));
        }
        if skip < 0 {
            faults.add("skip", "must not be negative");
        }
        faults.finish()?;

        let key = (revision_tag::Entity, revision_tag::Column::TagKey);
        let tagged = Expr::col((revision_tag::Entity, revision_tag::Column::RevisionId));
        let mut query = self.pages.clone();
        query.inner_join(revision_tag::Entity, tagged.clone().equals((revision::Entity, revision::Column::Id)));
        query.column(key).expr_as(Expr::cust("COUNT(*)"), "total").expr_as(ExprTrait::min(tagged), "example");
        query.group_by_col(key).order_by("total", Order::Desc).order_by(key, Order::Asc);
        query.limit(first.unsigned_abs().into()).offset(skip.unsigned_abs().into());
        let mut counts: Vec<(String, i64, i64)> = Vec::new();
        for row in ctx.db.query_all(&query).await? {
            counts.push((row.try_get("", "tag_key")?, row.try_get("", "total")?, row.try_get("", "example")?));
        }

        let examples = revision::Entity::find().select_only().columns([revision::Column::Id, revision::Column::Tags]);
        let examples = examples.filter(among(revision::Column::Id, counts.iter().map(|(_, _, example)| *example)));
        let mut spellings = HashMap::new();
        for (id, tags) in examples.into_tuple::<(i64, String)>().all(&ctx.db).await? {
            let tags: Vec<String> = serde_json::from_str(&tags).map_err(Error::internal)?;
            spellings.extend(tags.into_iter().map(|tag| ((id, fold(&tag)), tag)));
        }
        let spelt = |(key, count, example): (String, i64, i64)| TagCount {
            tag: spellings.remove(&(example, key.clone())).unwrap_or(key),
            count,
        };
        Ok(counts.into_iter().map(spelt).collect())
    }
}
