use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use deckle_service::{Result, Window, preview};

use crate::{
    connection::connection,
    engine::cms,
    node::Node,
    page::Page,
    scalars::{DateTime, Ref},
    section::Section,
    user::Author,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "PreviewQueries")]
impl Queries {
    /// The preview tokens within the caller's keys that have not expired, latest first.
    async fn preview_tokens(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PreviewTokenConnection>> {
        preview::list(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "PreviewMutations")]
impl Mutations {
    /// Makes a token whose bearer sees the public site as it would be with certain drafts live. Needs WRITE.
    async fn create_preview_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What it shows, and for how long.")] input: PreviewTokenInput,
    ) -> Result<Node<NewPreviewToken>> {
        let PreviewTokenInput { page, section, release, expires_at } = input;
        let (page, section, expires_at) = (page.map(Into::into), section.map(Into::into), expires_at.map(Into::into));
        let (shown, token) =
            preview::create(cms(ctx), preview::TokenInput { page, section, release, expires_at }).await?;
        Ok(Node(NewPreviewToken { token, preview_token: Node::of(shown) }))
    }

    /// Ends a preview token at once. Needs WRITE.
    async fn revoke_preview_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The token's id.")] id: ID,
    ) -> Result<Node<PreviewToken>> {
        preview::revoke(cms(ctx), &id).await.map(Node::of)
    }
}

connection!(
    /// A part of the list of preview tokens.
    PreviewTokenConnection<preview::Token, PreviewToken> {}
);

/// A new preview token. Give exactly one of `page`, `section` and `release`.
#[derive(InputObject)]
pub struct PreviewTokenInput {
    /// It shows this page's newest revision.
    page: Option<Ref>,
    /// It shows the newest revisions in and below this section, but for pages that are more closed than the section.
    section: Option<Ref>,
    /// It shows the site as the release of this name will leave it.
    release: Option<String>,
    /// Within a year. In 24 hours, where left out.
    expires_at: Option<DateTime>,
}

/// A preview token that has just been created.
#[derive(SimpleObject)]
pub struct NewPreviewToken {
    /// The secret, to send as `Authorization: Bearer …`. It is shown only this once.
    token: String,
    /// What it shows.
    preview_token: Node<PreviewToken>,
}

/// A token that shows drafts to somebody without a login.
#[derive(SimpleObject)]
pub struct PreviewToken {
    /// For `revokePreviewToken`.
    id: ID,
    /// The page that it shows.
    page: Option<Node<Page>>,
    /// The section that it shows.
    section: Option<Node<Section>>,
    /// The name of the release that it shows.
    release: Option<String>,
    /// Who made it. It works only while they hold a key to what it shows.
    author: Option<Node<Author>>,
    /// When it was made.
    created_at: DateTime,
    /// When it stops working by itself.
    expires_at: DateTime,
    /// When it was revoked.
    revoked_at: Option<DateTime>,
}

impl From<preview::Token> for PreviewToken {
    fn from(token: preview::Token) -> Self {
        Self {
            id: token.id.into(),
            page: token.page.map(Node::of),
            section: token.section.map(Node::of),
            release: token.release,
            author: token.author.map(Node::of),
            created_at: DateTime(token.created_at),
            expires_at: DateTime(token.expires_at),
            revoked_at: token.revoked_at.map(DateTime),
        }
    }
}
