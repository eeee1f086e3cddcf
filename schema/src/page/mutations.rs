use async_graphql::{Context, Object};
use deckle_service::{
    Result,
    page::{self, Origin, Save},
    redirect, schedule,
};

use super::{Page, input::PageInput};
use crate::{
    engine::cms,
    node::Node,
    scalars::{DateTime, Ref},
};

#[derive(Default)]
pub struct Mutations;

#[Object(name = "PageMutations")]
impl Mutations {
    /// Creates the page or saves a new draft of it, and returns the draft. Missing sections are created. A save
    /// that changes nothing makes no revision. Needs WRITE.
    async fn save_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its place in the tree. A section's path saves that section's index page.")] path: String,
        #[graphql(desc = "What to change.")] input: PageInput,
        #[graphql(desc = "Fails with CONFLICT unless this is the newest revision (0: the page does not exist).")]
        expected_revision: Option<i32>,
        #[graphql(desc = "Also makes it live, which needs PUBLISH.", default)] publish: bool,
    ) -> Result<Node<Page>> {
        let save = Save { path, input: input.into(), expected_revision, publish, origin: Origin::Caller };
        page::save(cms(ctx), save).await.map(Node::of)
    }

    /// Makes the revision that is newest now live, at once or at a time. Needs PUBLISH.
    async fn publish_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page.")] page: Ref,
        #[graphql(desc = "When. At once, where left out or past. See `schedules`.")] at: Option<DateTime>,
    ) -> Result<Node<Page>> {
        schedule::publish_at(cms(ctx), &page.0, at.map(Into::into)).await.map(Node::of)
    }

    /// Takes the page from its readers, at once or at a time, and returns its draft. Needs PUBLISH.
    async fn unpublish_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page.")] page: Ref,
        #[graphql(desc = "When. At once, where left out or past. See `schedules`.")] at: Option<DateTime>,
    ) -> Result<Node<Page>> {
        schedule::unpublish_at(cms(ctx), &page.0, at.map(Into::into)).await.map(Node::of)
    }

    /// Saves an earlier revision as the newest draft. What is live stays live. Needs WRITE.
    async fn revert_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page.")] page: Ref,
        #[graphql(desc = "The earlier revision's number.")] revision: i32,
    ) -> Result<Node<Page>> {
        page::revert(cms(ctx), &page.0, revision).await.map(Node::of)
    }

    /// Moves the page and returns its draft. The old path redirects. Needs PUBLISH at both places.
    async fn move_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page.")] page: Ref,
        #[graphql(desc = "Its whole new path, which must be free.")] to: String,
    ) -> Result<Node<Page>> {
        page::move_to(cms(ctx), &page.0, &to).await.map(Node::of)
    }

    /// Makes a new draft from the newest revision that the caller may read. Needs WRITE at the new place.
    async fn copy_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The original.")] page: Ref,
        #[graphql(desc = "The copy's whole path, which must be free.")] to: String,
    ) -> Result<Node<Page>> {
        page::copy(cms(ctx), &page.0, &to).await.map(Node::of)
    }

    /// Makes a new draft whose `body` is a copy of a model: one of the contents of a library. Needs WRITE.
    async fn start_page(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new page's path, which must be free.")] path: String,
        #[graphql(desc = "One of the `libraries` of the page's section.")] library: Ref,
        #[graphql(desc = "The name of a content in it.")] model: String,
        #[graphql(desc = "The rest of the page, as for `savePage`.")] input: Option<PageInput>,
    ) -> Result<Node<Page>> {
        let input = input.map(Into::into).unwrap_or_default();
        Box::pin(page::start(cms(ctx), &path, &library.0, &model, input)).await.map(Node::of)
    }

    /// Makes another path lead to the page, and returns its draft. Needs PUBLISH at that path, or WRITE while the
    /// page is not live and the path leads nowhere.
    async fn add_redirect(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A path that has no page.")] from: String,
        #[graphql(desc = "The page that it leads to.")] page: Ref,
    ) -> Result<Node<Page>> {
        redirect::add(cms(ctx), &from, &page.0).await.map(Node::of)
    }

    /// Removes a redirect, and tells whether there was one. Needs PUBLISH at that path.
    async fn remove_redirect(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The old path.")] from: String,
    ) -> Result<bool> {
        redirect::remove(cms(ctx), &from).await
    }
}
