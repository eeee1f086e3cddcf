use async_graphql::{Context, Object};
use deckle_service::{
    Result,
    navigation::{Crumb, Item},
};

use crate::{
    engine::cms,
    node::{Node, wrapper},
    page::Page,
    section::Section,
};

wrapper!(MenuItem(Item));

/// An entry of a menu or a site map: a page, or a section with its index page.
#[Object]
impl MenuItem {
    /// The page's title, or the section's if it has no index page.
    async fn title(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.title(cms(ctx)).await
    }

    /// The place in the tree.
    async fn path(&self) -> &str {
        self.0.path()
    }

    /// The public address.
    async fn url(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.url(cms(ctx)).await
    }

    /// Null for a section without an index page.
    async fn page(&self, ctx: &Context<'_>) -> Result<Option<Node<Page>>> {
        Ok(self.0.page(cms(ctx)).await?.map(Node::of))
    }

    /// The section, where the entry stands for one.
    async fn section(&self) -> Option<Node<Section>> {
        self.0.section().cloned().map(Node::of)
    }

    /// The entries below this one, by position, then by path.
    async fn children(&self) -> Vec<Node<MenuItem>> {
        Node::all(self.0.children())
    }
}

wrapper!(Breadcrumb(Crumb));

/// One step on the way from the top of a site down to a page.
#[Object]
impl Breadcrumb {
    /// The page's title, or the section's if it has no index page.
    async fn title(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.title(cms(ctx)).await
    }

    /// The place in the tree.
    async fn path(&self) -> &str {
        self.0.path()
    }

    /// The public address.
    async fn url(&self, ctx: &Context<'_>) -> Result<String> {
        self.0.url(cms(ctx)).await
    }

    /// Null for a section without an index page, which has nothing to link to.
    async fn page(&self) -> Option<Node<Page>> {
        match &self.0 {
            Crumb::Page(page) => Some(Node::of(page.clone())),
            Crumb::Section(_) => None,
        }
    }
}
