use async_graphql::{Context, Object, SimpleObject};
use deckle_service::{
    Result, Window,
    page::View,
    search::{self, Scope},
};

use crate::{
    connection::PageInfo,
    engine::cms,
    enums::Stage,
    node::{Node, wrapper},
    page::Page,
    scalars::Ref,
    section::Section,
};

#[derive(Default)]
pub struct Queries;

fn scope(
    ctx: &Context<'_>,
    section: Option<Ref>,
    kind: Option<String>,
    locale: Option<String>,
    stage: Stage,
) -> Result<Scope> {
    Ok(Scope { section: section.map(|section| section.0), kind, view: View::new(stage.of(ctx), locale.as_deref())? })
}

#[Object(name = "SearchQueries")]
#[allow(clippy::too_many_arguments, reason = "they are the fields' arguments")]
impl Queries {
    /// Pages that the caller may read, best match first.
    async fn search(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 4,000 characters: words, `+required`, `-excluded`, `\"a phrase\"` and `prefix*`.")]
        query: String,
        #[graphql(desc = "Only in this section and below it.")] section: Option<Ref>,
        #[graphql(name = "type", desc = "Only hits of this type, such as `Page`.")] kind: Option<String>,
        #[graphql(desc = "Only pages in this locale. `es` and `es-MX` find each other's.")] locale: Option<String>,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<SearchConnection>> {
        let scope = scope(ctx, section, kind, locale, stage)?;
        Box::pin(search::find(cms(ctx), &query, &scope, &Window::forward(first, after))).await.map(Node::of)
    }

    /// Completes the last word of what somebody has typed, from the pages that they may read. Most common first.
    async fn suggest(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What is in the search box.")] query: String,
        #[graphql(desc = "Only from this section and below it.")] section: Option<Ref>,
        #[graphql(name = "type", desc = "Only from hits of this type.")] kind: Option<String>,
        #[graphql(desc = "Only from pages in this locale.")] locale: Option<String>,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
        #[graphql(desc = "How many: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<Node<Suggestion>>> {
        let found =
            Box::pin(search::suggest(cms(ctx), &query, &scope(ctx, section, kind, locale, stage)?, first)).await?;
        Ok(found.into_iter().map(|search::Suggestion { text, count }| Node(Suggestion { text, count })).collect())
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "SearchMutations")]
impl Mutations {
    /// Indexes every page again, as after a change to a plug-in's indexing. Search keeps answering, but other writes
    /// wait: on a large site, use `deckle reindex`. For admins.
    async fn reindex(&self, ctx: &Context<'_>) -> Result<Node<Reindexed>> {
        let search::Reindexed { pages, changed } = Box::pin(search::reindex(cms(ctx))).await?;
        Ok(Node(Reindexed { pages, changed }))
    }
}

wrapper!(SearchConnection(search::Found));

/// A part of the hits of a search.
#[Object]
impl SearchConnection {
    /// The hits that were asked for.
    async fn nodes(&self) -> Vec<Node<SearchHit>> {
        Node::all(self.0.hits.items.iter().cloned())
    }

    /// The way to the hits after these.
    async fn page_info(&self) -> Node<PageInfo> {
        Node(PageInfo::of(&self.0.hits))
    }

    /// How many hits there are in all.
    async fn total_count(&self, ctx: &Context<'_>) -> Result<i64> {
        self.0.hits.total(cms(ctx)).await
    }

    /// How many of all the hits have each type, most first.
    async fn types(&self) -> Vec<Node<TypeCount>> {
        self.0.types.iter().cloned().map(|(kind, count)| Node(TypeCount { kind, count })).collect()
    }

    /// How many of all the hits lie directly in each section, most first.
    async fn sections(&self) -> Vec<Node<SectionCount>> {
        self.0.sections.iter().cloned().map(|(it, count)| Node(SectionCount { section: Node::of(it), count })).collect()
    }

    /// The words that matched nothing, and for which similar ones were searched.
    async fn corrections(&self) -> Vec<Node<Correction>> {
        self.0.corrections.iter().cloned().map(|it| Node(Correction { typed: it.typed, word: it.word })).collect()
    }
}

wrapper!(SearchHit(search::Hit));

/// A page that a search has found, or an address that a plug-in has indexed with one.
#[Object]
impl SearchHit {
    /// The page, or the one that the address belongs to.
    async fn page(&self) -> Node<Page> {
        Node::of(self.0.page.clone())
    }

    /// Higher is better. It compares only with the scores of the same search.
    async fn score(&self) -> f64 {
        self.0.score.into()
    }

    /// Escaped HTML, matches in <mark>.
    async fn snippet(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.snippet(cms(ctx)).await
    }

    /// `Page`, or the type that a plug-in gave its address.
    #[graphql(name = "type")]
    async fn kind(&self) -> &str {
        &self.0.kind
    }

    /// The title of the page or address, as plain text.
    async fn title(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.title(cms(ctx))).await
    }

    /// Where the hit leads.
    async fn url(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.url(cms(ctx))).await
    }
}

/// How many there are of one type.
#[derive(SimpleObject)]
struct TypeCount {
    /// To pass as `type`.
    #[graphql(name = "type")]
    kind: String,
    /// How many.
    count: i64,
}

/// How many there are in one section.
#[derive(SimpleObject)]
struct SectionCount {
    /// The section.
    section: Node<Section>,
    /// How many lie directly in it.
    count: i64,
}

/// A word that was taken for a slip.
#[derive(SimpleObject)]
struct Correction {
    /// The word in the query, in lower case.
    typed: String,
    /// The most common of the words that were searched for in its place.
    word: String,
}

/// Something to offer below a search box.
#[derive(SimpleObject)]
struct Suggestion {
    /// The query with its last word completed, as plain text.
    text: String,
    /// How many pages hold that word and the ones before it.
    count: usize,
}

/// What a rebuild of the search index did.
#[derive(SimpleObject)]
struct Reindexed {
    /// How many pages it looked at.
    pages: usize,
    /// For how many the index was missing or out of date.
    changed: usize,
}
