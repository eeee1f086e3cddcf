use async_graphql::{Context, ID, Object, SimpleObject};
use deckle_service::{Result, Window, asset, link, navigation, page, redirect};

use super::{
    content::Content,
    revision::{RevisionConnection, RevisionDiff},
};
use crate::{
    asset::{Asset, AssetConnection},
    connection::connection,
    content_type::ContentType,
    data::PageData,
    engine::cms,
    enums::{Access, PageKind, Sharing},
    navigation::Breadcrumb,
    node::{Node, wrapper},
    scalars::{DateTime, Json},
    section::Section,
    user::Author,
};

connection!(
    /// A part of a list of pages.
    PageConnection<page::Page, Page> {
        /// The same items, each with its cursor.
        async fn edges(&self) -> Vec<Node<PageEdge>> {
            let edge = |(index, page): (usize, &page::Page)| {
                Some(Node(PageEdge { node: Node::of(page.clone()), cursor: self.0.cursor(index)? }))
            };
            self.0.items.iter().enumerate().filter_map(edge).collect()
        }
    }
);

/// A page in a list, with its place there.
#[derive(SimpleObject)]
struct PageEdge {
    /// The page.
    node: Node<Page>,
    /// To pass as `after` or `before`, with the same order.
    cursor: String,
}

wrapper!(Page(page::Page));

/// A page at one revision: the live one, or under stage DRAFT the newest. Its fields keep its stage and locale.
#[Object]
impl Page {
    /// It stays the same through revisions, moves and the trash.
    async fn id(&self) -> ID {
        self.0.id().into()
    }

    /// Whether it is for readers, or a template or library.
    async fn kind(&self) -> PageKind {
        self.0.kind().into()
    }

    /// The last part of its path, or `index` for the page that has its section's path.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// Its place in the tree.
    async fn path(&self) -> &str {
        self.0.path()
    }

    /// Its public address, percent-encoded. It is relative while its site has no base URL.
    async fn url(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.shown_url(cms(ctx))).await
    }

    /// The section that it lies in.
    async fn section(&self) -> Node<Section> {
        Node::of(self.0.section().clone())
    }

    /// Its own locale, else its section's.
    async fn locale(&self) -> &str {
        self.0.locale()
    }

    /// The strictest setting on it and on the sections above.
    async fn access(&self) -> Access {
        self.0.access().into()
    }

    /// The setting on this page alone.
    async fn own_access(&self) -> Access {
        self.0.own_access().into()
    }

    /// The sections that a template or library serves; null for other pages.
    async fn sharing(&self) -> Option<Sharing> {
        self.0.sharing().map(Into::into)
    }

    /// Plain text.
    async fn title(&self, ctx: &Context<'_>) -> Result<String> {
        Box::pin(self.0.shown_title(cms(ctx))).await
    }

    /// A summary in plain text.
    async fn description(&self) -> Option<&str> {
        self.0.description()
    }

    /// In the order they were given.
    async fn tags(&self) -> Result<Vec<String>> {
        self.0.tags()
    }

    /// Any further data that was saved with it.
    async fn attributes(&self) -> Result<Option<Json>> {
        Ok(self.0.attributes()?.map(Json))
    }

    /// Its content type, if it has one.
    #[graphql(name = "type")]
    async fn content_type(&self) -> Option<Node<ContentType>> {
        self.0.content_type().cloned().map(Node::of)
    }

    /// The values of its type's fields, to be read as in `data { ... on Product { price } }`.
    async fn data(&self, ctx: &Context<'_>) -> Result<Option<PageData>> {
        PageData::of(ctx, &self.0)
    }

    /// The same values as `PageInput.data` takes them, for a client that does not know the type beforehand.
    async fn values(&self, ctx: &Context<'_>) -> Result<Option<Json>> {
        Ok(Box::pin(page::data::values(cms(ctx), &self.0)).await?.map(Json))
    }

    /// The pages whose data refers to it, by path. Under `locale`, also those that refer to its equivalents.
    async fn referenced_by(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "Only pages of this type.")] content_type: Option<String>,
        #[graphql(desc = "Only through this field of that type, or a group in it.")] field: Option<String>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        let which = page::data::Referrers { content_type, field };
        page::data::referenced_by(cms(ctx), &self.0, &which, &Window::forward(first, after)).await.map(Node::of)
    }

    /// Who created it.
    async fn author(&self, ctx: &Context<'_>) -> Result<Option<Node<Author>>> {
        Ok(self.0.author(cms(ctx)).await?.map(Node::of))
    }

    /// The number of this revision, counted from 1.
    async fn revision(&self) -> i32 {
        self.0.revision()
    }

    /// The number of the revision that readers get; null while the page is not published.
    async fn live_revision(&self) -> Option<i32> {
        self.0.live_revision()
    }

    /// The date that readers see: the first publication, unless the page was given another.
    async fn published_at(&self) -> Option<DateTime> {
        self.0.published_at().map(DateTime)
    }

    /// When this revision was saved.
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at())
    }

    /// Its own template, else its section's.
    async fn template(&self, ctx: &Context<'_>) -> Result<Option<Node<Page>>> {
        Ok(Box::pin(page::template(cms(ctx), &self.0)).await?.map(Node::of))
    }

    /// Its equivalents in other locales.
    async fn translations(&self, ctx: &Context<'_>) -> Result<Vec<Node<Page>>> {
        Box::pin(page::translations(cms(ctx), &self.0)).await.map(Node::all)
    }

    /// The page's own content.
    async fn contents(&self) -> Vec<Node<Content>> {
        Node::all(page::contents(&self.0))
    }

    /// Looks in the page, then its templates, then the libraries shared with it.
    async fn content(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Such as `body`. Case matters.")] name: String,
    ) -> Result<Option<Node<Content>>> {
        Ok(Box::pin(page::content(cms(ctx), &self.0, &name)).await?.map(Node::of))
    }

    /// The page's own files, by name.
    async fn assets(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<AssetConnection>> {
        Box::pin(asset::list(cms(ctx), &self.0, &Window::forward(first, after))).await.map(Node::of)
    }

    /// Looks in the page, then its templates, then the libraries shared with it.
    async fn asset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Such as `wheel.jpg`, in any letter case.")] name: String,
    ) -> Result<Option<Node<Asset>>> {
        Ok(Box::pin(asset::named(cms(ctx), &self.0, &name)).await?.map(Node::of))
    }

    /// The page that was set above this one in menus.
    async fn parent(&self, ctx: &Context<'_>) -> Result<Option<Node<Page>>> {
        Ok(Box::pin(self.0.parent(cms(ctx))).await?.map(Node::of))
    }

    /// Its place among its neighbours, lowest first.
    async fn position(&self) -> Option<i32> {
        self.0.position()
    }

    /// Whether search may find it.
    async fn searchable(&self) -> bool {
        self.0.is_searchable()
    }

    /// Whether menus show it.
    async fn in_menu(&self) -> bool {
        self.0.in_menu()
    }

    /// The way from the top of its site down to it, as the menu has it. The last is the page itself.
    async fn breadcrumbs(&self, ctx: &Context<'_>) -> Result<Vec<Node<Breadcrumb>>> {
        Box::pin(navigation::breadcrumbs(cms(ctx), &self.0)).await.map(Node::all)
    }

    /// The other paths that lead to it. Needs a key to the section.
    async fn redirects(&self, ctx: &Context<'_>) -> Result<Vec<String>> {
        Box::pin(redirect::of_page(cms(ctx), &self.0)).await
    }

    /// The other pages whose content links to it, by path.
    async fn backlinks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PageConnection>> {
        Box::pin(link::backlinks(cms(ctx), &self.0, &Window::forward(first, after))).await.map(Node::of)
    }

    /// Newest first. Needs a key to the section.
    async fn revisions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<RevisionConnection>> {
        page::revisions(cms(ctx), &self.0, &Window::forward(first, after)).await.map(Node::of)
    }

    /// What differs between two revisions. Needs a key to the section.
    async fn diff(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The number of the revision to start from.")] from: i32,
        #[graphql(desc = "The number of the one to compare it with; by default this one.")] to: Option<i32>,
    ) -> Result<Option<Node<RevisionDiff>>> {
        Ok(Some(Node::of(Box::pin(page::diff(cms(ctx), &self.0, from, to)).await?)))
    }
}
