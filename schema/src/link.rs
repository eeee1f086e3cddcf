use async_graphql::{Context, Object};
use deckle_service::{Result, Window, link};

use crate::{
    connection::connection,
    engine::cms,
    enums::Stage,
    node::{Node, wrapper},
    page::{Page, PageConnection},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "LinkQueries")]
impl Queries {
    /// The links and includes that lead nowhere, in the pages within the caller's keys, by path. A link to a page
    /// that the caller may not read is among them.
    async fn broken_links(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only in the pages at this path and below it.")] under: Option<String>,
        #[graphql(desc = "Checks live pages against live pages, or drafts against drafts.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<BrokenLinkConnection>> {
        link::broken(cms(ctx), under.as_deref(), stage.of(ctx), &Window::forward(first, after)).await.map(Node::of)
    }

    /// The pages, templates and libraries whose own content has a tag of the tag language, by path.
    async fn pages_using(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tag's name without a modifier, such as `nav`. Case matters.")] tag: String,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        link::pages_using(cms(ctx), &tag, stage.of(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}

connection!(
    /// A part of the list of broken links.
    BrokenLinkConnection<link::BrokenLink, BrokenLink> {}
);

wrapper!(BrokenLink(link::BrokenLink));

/// A link that leads to no page, or an include that finds no content.
#[Object]
impl BrokenLink {
    /// The page, template or library that holds it.
    async fn page(&self) -> Node<Page> {
        Node::of(self.0.page.clone())
    }

    /// The name of the content that holds it.
    async fn content_name(&self) -> &str {
        &self.0.content
    }

    /// Its line in the content's source, counted from 1.
    async fn line(&self) -> i32 {
        self.0.line
    }

    /// The path, address or name, as it was written.
    async fn target(&self) -> &str {
        &self.0.target
    }

    /// Whether it is a `[content]` tag and not a link.
    async fn is_include(&self) -> bool {
        self.0.is_include
    }
}
