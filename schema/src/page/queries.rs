use async_graphql::{Context, ID, Object};
use deckle_service::{
    Result, Window,
    page::{self, View},
    section::Lookup,
};

use super::{Page, PageConnection, filter::PageFilter};
use crate::{
    engine::cms,
    enums::{PageOrder, Stage},
    node::Node,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "PageQueries")]
impl Queries {
    /// Give one of path, id and url. An old path answers with the page, whose `path` is the new one.
    async fn page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its place in the tree. Case, percent-encoding and a final slash do not matter.")]
        path: Option<String>,
        #[graphql(desc = "Its id.")] id: Option<ID>,
        #[graphql(desc = "Its public address.")] url: Option<String>,
        #[graphql(desc = "Picks its equivalent: for `es-MX` in that, else in `es`, else the page itself.")]
        locale: Option<String>,
        #[graphql(desc = "The live revision, or the newest.", default)] stage: Stage,
    ) -> Result<Option<Node<Page>>> {
        let view = View::new(stage.of(ctx), locale.as_deref())?;
        Ok(Box::pin(page::find(cms(ctx), &Lookup { path, id: id.map(|id| id.0), url }, &view)).await?.map(Node::of))
    }

    /// The pages that the caller may read.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn pages(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "where", desc = "Which pages.")] filter: Option<PageFilter>,
        #[graphql(desc = "Their order.", default_with = "PageOrder::Path")] order_by: PageOrder,
        #[graphql(desc = "Lists each page once, as its best equivalent in this locale. Without it, all are listed.")]
        locale: Option<String>,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
        #[graphql(desc = "How many from the start: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "How many from the end.")] last: Option<i32>,
        #[graphql(desc = "The cursor to go back from.")] before: Option<String>,
        #[graphql(desc = "Rows to pass over, for numbered page links.")] skip: Option<i32>,
    ) -> Result<Node<PageConnection>> {
        let view = View::new(stage.of(ctx), locale.as_deref())?;
        let (filter, window) =
            (filter.map(Into::into).unwrap_or_default(), Window { first, after, last, before, skip });
        Box::pin(page::list(cms(ctx), &filter, order_by.into(), &view, &window)).await.map(Node::of)
    }
}
