use async_graphql::{Context, Object, SimpleObject};
use deckle_service::{Result, auth, user};

use super::object::User;
use crate::{
    engine::cms,
    node::Node,
    scalars::{DateTime, Ref},
};

#[derive(Default)]
pub struct SessionMutations;

#[Object]
impl SessionMutations {
    /// Starts a session. Its token counts from the next request on.
    async fn login(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Case does not matter.")] login: String,
        #[graphql(desc = "Too many wrong ones give RATE_LIMITED.")] password: String,
        #[graphql(desc = "A member names the section that the login belongs to.")] section: Option<Ref>,
    ) -> Result<Node<Session>> {
        auth::login(cms(ctx), &login, &password, section.map(String::from).as_deref()).await.map(Node::of)
    }

    /// Trades a refresh token for new tokens.
    async fn refresh_session(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "It works once. Using it again ends the session.")] refresh_token: String,
    ) -> Result<Node<Session>> {
        auth::refresh(cms(ctx), &refresh_token).await.map(Node::of)
    }

    /// Ends the caller's session, so that neither of its tokens works. Answers true.
    async fn logout(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Ends all their other sessions too.", default)] everywhere: bool,
    ) -> Result<bool> {
        auth::logout(cms(ctx), everywhere).await.map(|()| true)
    }

    /// Changes the caller's password, and ends their other sessions.
    async fn change_password(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The password so far.")] current_password: String,
        #[graphql(desc = "At least 8 characters.")] new_password: String,
    ) -> Result<Node<User>> {
        user::change_password(cms(ctx), &current_password, &new_password).await.map(Node::of)
    }
}

/// The tokens of a login.
#[derive(SimpleObject)]
struct Session {
    /// To send as `Authorization: Bearer …`.
    token: String,
    /// For `refreshSession`.
    refresh_token: String,
    /// When `token` stops working.
    expires_at: DateTime,
    /// Who has logged in.
    user: Node<User>,
}

impl From<auth::Session> for Session {
    fn from(auth::Session { token, refresh_token, expires_at, user }: auth::Session) -> Self {
        Self { token, refresh_token, expires_at: DateTime(expires_at), user: Node::of(user) }
    }
}
