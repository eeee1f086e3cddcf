use async_graphql::{Context, Object};
use deckle_service::{
    Result,
    page::{self, MonthCount, TagCount, View},
};

use crate::{
    engine::cms,
    enums::Stage,
    node::{Node, wrapper},
    page::PageFilter,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ArchiveQueries")]
impl Queries {
    /// Counts by year, month and tag of the pages that `pages` lists for the same arguments.
    async fn page_archive(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "where", desc = "Which pages.")] filter: Option<PageFilter>,
        #[graphql(desc = "Counts each page once, as its best equivalent in this locale. Without it, all are counted.")]
        locale: Option<String>,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
    ) -> Result<Node<PageArchive>> {
        let (view, filter) = (View::new(stage.of(ctx), locale.as_deref())?, filter.map(Into::into).unwrap_or_default());
        page::archive(cms(ctx), &filter, &view).await.map(Node::of)
    }
}

wrapper!(PageArchive(page::Archive));

/// How many pages there are for each date and tag. Dates are `publishedAt` in UTC, and leave out pages without one.
#[Object]
impl PageArchive {
    /// The years that have pages, the latest first.
    async fn years(&self, ctx: &Context<'_>) -> Result<Vec<Node<PageArchiveYear>>> {
        Ok(Node::all(self.0.months(cms(ctx)).await?.chunk_by(|a, b| a.year == b.year).map(<[MonthCount]>::to_vec)))
    }

    /// The months that have pages, the latest first.
    async fn months(&self, ctx: &Context<'_>) -> Result<Vec<Node<PageArchiveMonth>>> {
        Ok(Node::all(self.0.months(cms(ctx)).await?.iter().copied()))
    }

    /// The tags that pages have, the most used first. Those that differ only in case are one.
    async fn tags(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 1,000 at most.", default = 100)] first: i32,
        #[graphql(desc = "How many to pass over.", default = 0)] skip: i32,
    ) -> Result<Vec<Node<PageArchiveTag>>> {
        self.0.tags(cms(ctx), first, skip).await.map(Node::all)
    }
}

wrapper!(PageArchiveYear(Vec<MonthCount>));

/// A year that has pages.
#[Object]
impl PageArchiveYear {
    /// What the filter `year` takes to list them.
    async fn year(&self) -> i32 {
        self.0.first().map_or(0, |month| month.year)
    }

    /// How many pages it has.
    async fn count(&self) -> i64 {
        self.0.iter().map(|month| month.count).sum()
    }

    /// Its months that have pages, the latest first.
    async fn months(&self) -> Vec<Node<PageArchiveMonth>> {
        Node::all(self.0.iter().copied())
    }
}

wrapper!(PageArchiveMonth(MonthCount));

/// A month that has pages. The filters `year` and `month` list them.
#[Object]
impl PageArchiveMonth {
    /// Its year.
    async fn year(&self) -> i32 {
        self.0.year
    }

    /// From 1 for January to 12.
    async fn month(&self) -> u32 {
        self.0.month
    }

    /// How many pages it has.
    async fn count(&self) -> i64 {
        self.0.count
    }
}

wrapper!(PageArchiveTag(TagCount));

/// A tag that pages have.
#[Object]
impl PageArchiveTag {
    /// What the filter `tag` takes to list them.
    async fn tag(&self) -> &str {
        &self.0.tag
    }

    /// How many pages have it.
    async fn count(&self) -> i64 {
        self.0.count
    }
}
