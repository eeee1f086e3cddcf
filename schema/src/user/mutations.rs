use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object};
use deckle_service::{Result, user};

use super::{
    api_token::{ApiToken, ApiTokenInput, NewApiToken},
    object::User,
};
use crate::{
    engine::cms,
    enums::{Permission, Role},
    node::Node,
    scalars::{Ref, patch},
};

#[derive(Default)]
pub struct Mutations;

#[Object(name = "UserMutations")]
impl Mutations {
    /// Creates a user. For admins.
    async fn create_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new user.")] input: UserInput,
    ) -> Result<Node<User>> {
        let UserInput { login, password, name, role, section } = input;
        let input = user::UserInput { login, password, name, role: role.into(), section: section.map(Into::into) };
        user::create(cms(ctx), input).await.map(Node::of)
    }

    /// Changes, disables or enables a user. The last admin stays an admin who can log in. For admins.
    async fn update_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their id.")] user: ID,
        #[graphql(desc = "What to change.")] input: UserChange,
    ) -> Result<Node<User>> {
        let change = user::UserChange {
            login: input.login.into(),
            name: input.name.into(),
            role: patch(input.role),
            disabled: input.disabled.into(),
            password: input.password.into(),
        };
        user::update(cms(ctx), &user, change).await.map(Node::of)
    }

    /// Deletes a user, unless they are the last admin. What they wrote stays, without an author. For admins.
    async fn delete_user(&self, ctx: &Context<'_>, #[graphql(desc = "Their id.")] user: ID) -> Result<Node<User>> {
        user::delete(cms(ctx), &user).await.map(Node::of)
    }

    /// Gives an editor a key to a section and all below it. For admins.
    async fn grant_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editor's id.")] user: ID,
        #[graphql(desc = "A key that they have to this section is replaced.")] section: Ref,
        #[graphql(desc = "What it allows.", default_with = "Permission::Publish")] permission: Permission,
    ) -> Result<Node<User>> {
        user::grant_key(cms(ctx), &user, &section.0, permission.into()).await.map(Node::of)
    }

    /// Takes a key away, from the next request on. For admins.
    async fn revoke_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editor's id.")] user: ID,
        #[graphql(desc = "The section that the key was granted on.")] section: Ref,
    ) -> Result<Node<User>> {
        user::revoke_key(cms(ctx), &user, &section.0).await.map(Node::of)
    }

    /// Creates a token for a script or a frontend, which acts as an editor with one key. For admins.
    async fn create_api_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name and rights.")] input: ApiTokenInput,
    ) -> Result<Node<NewApiToken>> {
        let (api_token, token) = user::create_api_token(cms(ctx), input.into()).await?;
        Ok(Node(NewApiToken { token, api_token: Node::of(api_token) }))
    }

    /// Ends an API token, from the next request on. For admins.
    async fn revoke_api_token(&self, ctx: &Context<'_>, #[graphql(desc = "Its id.")] id: ID) -> Result<Node<ApiToken>> {
        user::revoke_api_token(cms(ctx), &id).await.map(Node::of)
    }
}

/// A new user.
#[derive(InputObject)]
struct UserInput {
    /// Unique, without regard to case, among editors and admins, or among one section's members.
    login: String,
    /// At least 8 characters.
    password: String,
    /// The name to show.
    name: String,
    /// What sort of user they are.
    role: Role,
    /// The section that a member belongs to.
    section: Option<Ref>,
}

/// A field left out keeps its value.
#[derive(InputObject)]
struct UserChange {
    /// What they log in with.
    login: MaybeUndefined<String>,
    /// The name to show.
    name: MaybeUndefined<String>,
    /// EDITOR or ADMIN. A member stays a member.
    role: MaybeUndefined<Role>,
    /// Disabling ends their sessions.
    disabled: MaybeUndefined<bool>,
    /// A new password ends their sessions. Null leaves them unable to log in.
    password: MaybeUndefined<String>,
}
