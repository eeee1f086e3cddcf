mod object;

use async_graphql::{Context, Object};
use deckle_service::{
    Error, Result, Window,
    release::{self, Wanted},
};

use crate::{
    engine::cms,
    node::Node,
    scalars::{DateTime, Ref},
};
use object::{ContentRelease, ContentReleaseConnection, ReleaseState};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ReleaseQueries")]
impl Queries {
    /// One release within the caller's keys.
    async fn release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name, in any case.")] name: String,
    ) -> Result<Option<Node<ContentRelease>>> {
        Ok(release::find(cms(ctx), &name).await?.map(Node::of))
    }

    /// The releases within the caller's keys, latest first.
    async fn releases(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those in this state.")] state: Option<ReleaseState>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<ContentReleaseConnection>> {
        release::list(cms(ctx), state.map(Into::into), &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "ReleaseMutations")]
impl Mutations {
    /// Starts an empty release. Needs WRITE on its section.
    async fn create_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A name that no other release has.")] name: String,
        #[graphql(desc = "Its pages lie in or below this section. The root, where left out.")] section: Option<Ref>,
    ) -> Result<Node<ContentRelease>> {
        release::create(cms(ctx), &name, section.as_ref().map_or("/", |section| &section.0)).await.map(Node::of)
    }

    /// Puts a revision of a page into a release, in place of any other. Later drafts of the page stay out. Needs
    /// WRITE, or PUBLISH once the release is scheduled.
    async fn add_to_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release's name.")] release: String,
        #[graphql(desc = "The page.")] page: Ref,
        #[graphql(desc = "The revision's number. The newest, where left out.")] revision: Option<i32>,
        #[graphql(desc = "Has the release take the page down instead.", default)] unpublish: bool,
    ) -> Result<Node<ContentRelease>> {
        let wanted = match (revision, unpublish) {
            (None, false) => Wanted::Newest,
            (Some(number), false) => Wanted::Revision(number),
            (None, true) => Wanted::Unpublished,
            (Some(_), true) => return Err(Error::invalid("revision", "cannot be given with unpublish")),
        };
        release::add(cms(ctx), &release, &page.0, wanted).await.map(Node::of)
    }

    /// Takes a page out of a release. Needs WRITE, or PUBLISH once the release is scheduled.
    async fn remove_from_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release's name.")] release: String,
        #[graphql(desc = "The page. One in the trash is named by its id.")] page: Ref,
    ) -> Result<Node<ContentRelease>> {
        release::remove(cms(ctx), &release, &page.0).await.map(Node::of)
    }

    /// Makes all of a release live in one transaction. Fails with CONFLICT if one of its pages is in the trash, or
    /// has had a newer revision published since it was added. Needs PUBLISH.
    async fn publish_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release's name.")] release: String,
        #[graphql(desc = "When. At once, where left out or past.")] at: Option<DateTime>,
        #[graphql(desc = "Publishes over newer revisions too. Not with a later time.", default)] force: bool,
    ) -> Result<Node<ContentRelease>> {
        release::publish(cms(ctx), &release, at.map(Into::into), force).await.map(Node::of)
    }

    /// Makes live again, in one transaction, what was live before the release. Fails with CONFLICT if one of its
    /// pages has been published or taken down since. Needs PUBLISH.
    async fn roll_back_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release's name.")] release: String,
        #[graphql(desc = "Undoes those later changes too.", default)] force: bool,
    ) -> Result<Node<ContentRelease>> {
        release::roll_back(cms(ctx), &release, force).await.map(Node::of)
    }

    /// Forgets a release, with its schedule and preview tokens. Its pages stay as they are. Needs WRITE, or PUBLISH
    /// if it is scheduled or live.
    async fn delete_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The release's name.")] release: String,
    ) -> Result<Node<ContentRelease>> {
        release::delete(cms(ctx), &release).await.map(Node::of)
    }
}
