use std::sync::Arc;

use async_graphql::{Context, ID, Object};
use deckle_service::{PageKind, Result, Window, navigation, page, section};

use crate::{
    connection::connection,
    engine::cms,
    enums::{Access, PageOrder, SectionKind, Stage},
    navigation::MenuItem,
    node::{Node, wrapper},
    page::{Page, PageConnection},
    render::RenderSettings,
};

connection!(
    /// A part of a list of sections.
    SectionConnection<Arc<section::Section>, Section> {}
);

wrapper!(Section(Arc<section::Section>));

/// A folder of pages and of other sections.
#[Object]
impl Section {
    /// It stays the same through moves and the trash.
    async fn id(&self) -> ID {
        self.0.id().into()
    }

    /// The last part of its path; empty for the root.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// Its place in the tree.
    async fn path(&self) -> &str {
        self.0.path().as_str()
    }

    /// Its public address, percent-encoded. It is relative while its site has no base URL.
    async fn url(&self) -> &str {
        self.0.url()
    }

    /// The address that a STANDALONE section or the root was given.
    async fn base_url(&self) -> Option<&str> {
        self.0.base_url()
    }

    /// Its name, unless it was given a title.
    async fn title(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.shown_title(cms(ctx))).await
    }

    /// The plug-ins that it enables, for itself and all below it. Needs a key to the section.
    async fn plugins(&self, ctx: &Context<'_>) -> Result<Vec<String>> {
        self.0.own_plugins(cms(ctx))
    }

    /// The settings that tags follow on its pages.
    async fn render(&self, ctx: &Context<'_>) -> Node<RenderSettings> {
        Node::of(self.0.render_settings(cms(ctx)))
    }

    /// A short text about it.
    async fn description(&self) -> Option<&str> {
        self.0.description()
    }

    /// Whether it is a site of its own.
    async fn kind(&self) -> SectionKind {
        self.0.kind().into()
    }

    /// Whether it, or a section above it, has been taken offline.
    async fn is_offline(&self) -> bool {
        self.0.is_offline()
    }

    /// When this section itself was taken offline; null once it is put back.
    async fn offline_since(&self) -> Option<crate::scalars::DateTime> {
        self.0.offline_since().map(crate::scalars::DateTime)
    }

    /// The strictest setting on it and on the sections above. EDITORS while it is offline.
    async fn access(&self) -> Access {
        self.0.access().into()
    }

    /// The setting on this section alone.
    async fn own_access(&self) -> Access {
        self.0.own_access().into()
    }

    /// Its own locale, else the nearest above, else `en`.
    async fn locale(&self) -> &str {
        self.0.locale()
    }

    /// The section that it lies in.
    async fn parent(&self, ctx: &Context<'_>) -> Option<Node<Section>> {
        section::parent(cms(ctx), &self.0).map(Node::of)
    }

    /// The sections above it, from the root down.
    async fn ancestors(&self, ctx: &Context<'_>) -> Vec<Node<Section>> {
        Node::all(section::ancestors(cms(ctx), &self.0))
    }

    /// The sections directly in it, by name.
    async fn children(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<SectionConnection>> {
        section::children(cms(ctx), &self.0, &Window::forward(first, after)).map(Node::of)
    }

    /// The pages directly in it, its index page included.
    async fn pages(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their order.", default_with = "PageOrder::Position")] order_by: PageOrder,
        #[graphql(desc = "Live pages, or drafts.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        let window = Window::forward(first, after);
        Box::pin(page::list_in(cms(ctx), &self.0, order_by.into(), &stage.view(ctx), &window)).await.map(Node::of)
    }

    /// The template of its pages that have none of their own.
    async fn template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Live, or as a draft.", default)] stage: Stage,
    ) -> Result<Option<Node<Page>>> {
        Ok(Box::pin(page::section_template(cms(ctx), &self.0, &stage.view(ctx))).await?.map(Node::of))
    }

    /// The templates that its pages may use, by path.
    async fn templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Live templates, or drafts too.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        let window = Window::forward(first, after);
        Box::pin(page::usable_in(cms(ctx), &self.0, PageKind::Template, &stage.view(ctx), &window)).await.map(Node::of)
    }

    /// The libraries that its pages find content in, by path.
    async fn libraries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Live libraries, or drafts too.", default)] stage: Stage,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        let window = Window::forward(first, after);
        Box::pin(page::usable_in(cms(ctx), &self.0, PageKind::Library, &stage.view(ctx), &window)).await.map(Node::of)
    }

    /// Every page in and below it, arranged as the paths are, with its own index page first. Standalone sections
    /// further down are sites of their own, and left out.
    async fn site_map(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Live pages, or drafts too.", default)] stage: Stage,
    ) -> Result<Vec<Node<MenuItem>>> {
        navigation::site_map(cms(ctx), &self.0, &stage.view(ctx)).await.map(Node::all)
    }

    /// The site map without pages that are not `inMenu` and what lies below them, and with each page that has a
    /// `parent` moved below that.
    async fn menu(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Live pages, or drafts too.", default)] stage: Stage,
    ) -> Result<Vec<Node<MenuItem>>> {
        navigation::menu(cms(ctx), &self.0, &stage.view(ctx)).await.map(Node::all)
    }
}
