use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use deckle_service::{Result, Window, release};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    page::Page,
    scalars::DateTime,
    section::Section,
    user::Author,
};

connection!(
    /// A part of the list of releases.
    ContentReleaseConnection<release::Release, ContentRelease> {}
);

connection!(
    /// A part of a release.
    ReleaseItemConnection<release::Item, ReleaseItem> {}
);

wrapper!(ContentRelease(release::Release));

/// A named set of page revisions that go live together.
#[Object]
impl ContentRelease {
    /// What mutations call it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The section whose keys govern it; null while that is in the trash.
    async fn section(&self) -> Option<Node<Section>> {
        self.0.section.clone().map(Node::of)
    }

    /// Whether it is live.
    async fn state(&self) -> ReleaseState {
        self.0.state.into()
    }

    /// Who started it.
    async fn author(&self) -> Option<Node<Author>> {
        self.0.author.clone().map(Node::of)
    }

    /// When it was started.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// When it is to go live.
    async fn scheduled_at(&self) -> Option<DateTime> {
        self.0.scheduled_at.map(DateTime)
    }

    /// When it last went live.
    async fn published_at(&self) -> Option<DateTime> {
        self.0.published_at.map(DateTime)
    }

    /// Its pages, oldest page first.
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<ReleaseItemConnection>> {
        release::items(cms(ctx), &self.0, &Window::forward(first, after)).await.map(Node::of)
    }
}

/// One page of a release.
#[derive(SimpleObject)]
pub struct ReleaseItem {
    /// For `removeFromRelease`.
    page_id: ID,
    /// The page at its newest revision; null while it is in the trash or beyond the caller's keys.
    page: Option<Node<Page>>,
    /// The revision that goes live; null if the release takes the page down.
    revision: Option<i32>,
    /// The live revision that it replaces, and that a rollback brings back; null if there is none.
    previous_revision: Option<i32>,
}

impl From<release::Item> for ReleaseItem {
    fn from(release::Item { page_id, page, revision, previous_revision }: release::Item) -> Self {
        Self { page_id: page_id.into(), page: page.map(Node::of), revision, previous_revision }
    }
}

/// Whether a release is live.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "release::State")]
pub enum ReleaseState {
    /// It has not been live, and can be changed.
    Open,
    /// It has gone live, and can be rolled back.
    Published,
    /// It was taken back, and can be changed and published again.
    RolledBack,
}
