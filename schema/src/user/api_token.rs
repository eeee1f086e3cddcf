use async_graphql::{ID, InputObject, SimpleObject};
use deckle_service::user;

use crate::{
    connection::connection,
    enums::Permission,
    node::Node,
    scalars::{DateTime, Ref},
    section::Section,
};

connection!(
    /// A part of the list of API tokens.
    ApiTokenConnection<user::ApiToken, ApiToken> {}
);

/// A named token for a script or a frontend.
#[derive(SimpleObject)]
pub struct ApiToken {
    /// For `revokeApiToken`.
    id: ID,
    /// It stands as the author of what the token saves.
    name: String,
    /// Where it holds; null while that section is in the trash.
    section: Option<Node<Section>>,
    /// What it allows.
    permission: Permission,
    /// When it was created.
    created_at: DateTime,
    /// When it stops working by itself.
    expires_at: Option<DateTime>,
    /// When it was revoked.
    revoked_at: Option<DateTime>,
}

impl From<user::ApiToken> for ApiToken {
    fn from(token: user::ApiToken) -> Self {
        Self {
            id: token.id.into(),
            name: token.name,
            section: token.section.map(Node::of),
            permission: token.permission.into(),
            created_at: DateTime(token.created_at),
            expires_at: token.expires_at.map(DateTime),
            revoked_at: token.revoked_at.map(DateTime),
        }
    }
}

/// An API token that has just been created.
#[derive(SimpleObject)]
pub struct NewApiToken {
    /// The secret, to send as `Authorization: Bearer …`. It is shown only this once.
    pub token: String,
    /// Its name and rights.
    pub api_token: Node<ApiToken>,
}

/// A new API token.
#[derive(InputObject)]
pub struct ApiTokenInput {
    /// What it is for. Readers see it as the author of the pages that it creates.
    name: String,
    /// It holds there and below.
    section: Ref,
    /// READ also sees drafts, so keep even that out of browsers.
    permission: Permission,
    /// It works until it is revoked, where left out.
    expires_at: Option<DateTime>,
}

impl From<ApiTokenInput> for user::ApiTokenInput {
    fn from(ApiTokenInput { name, section, permission, expires_at }: ApiTokenInput) -> Self {
        Self { name, section: section.into(), permission: permission.into(), expires_at: expires_at.map(Into::into) }
    }
}
