use async_graphql::{Context, ID, Object};
use deckle_service::{Result, Target, Window, trash};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    scalars::{DateTime, Ref},
    user::Author,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "TrashQueries")]
impl Queries {
    /// What is in the trash within the caller's keys, latest first.
    async fn trash(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<TrashConnection>> {
        trash::list(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "TrashMutations")]
impl Mutations {
    /// Puts the page in the trash, with its revisions. Needs PUBLISH.
    async fn trash_page(&self, ctx: &Context<'_>, #[graphql(desc = "The page.")] page: Ref) -> Result<Node<TrashItem>> {
        trash::trash_page(cms(ctx), &page.0).await.map(Node::of)
    }

    /// Puts the section and all below it in the trash, as one item. Needs PUBLISH.
    async fn trash_section(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Any section but the root.")] section: Ref,
    ) -> Result<Node<TrashItem>> {
        trash::trash_section(cms(ctx), &section.0).await.map(Node::of)
    }

    /// Brings an item back whole, with the same ids, and returns it with the path that it now has. Fails with
    /// CONFLICT if that path is taken. Needs PUBLISH.
    async fn restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The item's id.")] item: ID,
        #[graphql(desc = "Another path for it. By default it returns to the section that held it.")] to: Option<String>,
    ) -> Result<Node<TrashItem>> {
        trash::restore(cms(ctx), &item, to.as_deref()).await.map(Node::of)
    }

    /// Deletes an item in the trash for good, with a section's members, keys and API tokens. Needs PUBLISH.
    async fn purge(&self, ctx: &Context<'_>, #[graphql(desc = "The item's id.")] item: ID) -> Result<Node<TrashItem>> {
        trash::purge(cms(ctx), &item).await.map(Node::of)
    }
}

connection!(
    /// A part of the trash.
    TrashConnection<trash::Item, TrashItem> {}
);

wrapper!(TrashItem(trash::Item));

/// A page, or a section with all below it, in the trash.
#[Object]
impl TrashItem {
    /// For `restore` and `purge`. It is not the page's or section's id.
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Where it was when it was trashed.
    async fn path(&self) -> &str {
        &self.0.path
    }

    /// The page's or section's title.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// Whether it is a section and not a single page.
    async fn is_section(&self) -> bool {
        self.0.target == Target::Section
    }

    /// How many pages it holds.
    async fn page_count(&self) -> i64 {
        self.0.page_count
    }

    /// When it was trashed.
    async fn trashed_at(&self) -> DateTime {
        DateTime(self.0.trashed_at)
    }

    /// Who trashed it.
    async fn trashed_by(&self) -> Option<Node<Author>> {
        self.0.trashed_by.clone().map(Node::of)
    }
}
