use async_graphql::{Context, ID, Object};
use deckle_service::{Result, Window, user};

use super::{
    api_token::ApiTokenConnection,
    object::{User, UserConnection},
};
use crate::{engine::cms, enums::Role, node::Node, scalars::Ref};

#[derive(Default)]
pub struct Queries;

#[Object(name = "UserQueries")]
impl Queries {
    /// The caller; null when anonymous.
    async fn viewer(&self, ctx: &Context<'_>) -> Option<Node<User>> {
        user::viewer(cms(ctx)).map(Node::of)
    }

    /// One user. For admins.
    async fn user(&self, ctx: &Context<'_>, #[graphql(desc = "Their id.")] id: ID) -> Result<Option<Node<User>>> {
        Ok(Box::pin(user::find(cms(ctx), &id)).await?.map(Node::of))
    }

    /// The users, by login. For admins.
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those with this role.")] role: Option<Role>,
        #[graphql(desc = "Only this section's members.")] section: Option<Ref>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<UserConnection>> {
        let (section, window) = (section.map(String::from), Window::forward(first, after));
        Box::pin(user::list(cms(ctx), role.map(Into::into), section.as_deref(), &window)).await.map(Node::of)
    }

    /// The API tokens, latest first, revoked ones included. For admins.
    async fn api_tokens(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<ApiTokenConnection>> {
        user::api_tokens(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}
