use async_graphql::{Context, Object};
use deckle_service::{Result, page};

use super::Page;
use crate::{
    engine::cms,
    enums::ContentFormat,
    node::{Node, wrapper},
};

wrapper!(Content(page::Content));

/// A named text of a page.
#[Object]
impl Content {
    /// Such as `body` or `sidebar`.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// The language of `source`.
    async fn format(&self) -> ContentFormat {
        self.0.format().into()
    }

    /// Whether tags in it are expanded.
    async fn expand_tags(&self) -> bool {
        self.0.expands_tags()
    }

    /// Exactly as saved.
    async fn source(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(self.0.source(cms(ctx)).await?.to_string())
    }

    /// With tags expanded and Markdown turned into HTML. It is sanitised unless an admin wrote it. Faults in its tags
    /// are in the response's `extensions.diagnostics`.
    async fn html(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.html(cms(ctx))).await
    }

    /// What a reader sees, with tags expanded and without markup.
    async fn text(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.text(cms(ctx)).await
    }

    /// The page, template or library that holds it.
    async fn owner(&self) -> Node<Page> {
        Node::of(self.0.owner().clone())
    }
}
