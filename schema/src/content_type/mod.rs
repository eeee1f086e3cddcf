//! Defining content types, and reading their definitions. `data` turns those into GraphQL types.

mod input;
mod object;

use async_graphql::{Context, Object};
use deckle_service::{Result, content_type};

use crate::{engine::cms, node::Node};
use input::ContentTypeInput;
pub use object::ContentType;

#[derive(Default)]
pub struct Queries;

#[Object(name = "ContentTypeQueries")]
impl Queries {
    /// All content types, oldest first. Anyone may read them, as they may the schema.
    async fn content_types(&self, ctx: &Context<'_>) -> Vec<Node<ContentType>> {
        Node::all(cms(ctx).model().all().cloned())
    }

    /// One content type.
    async fn content_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Such as `Product`. Case matters.")] name: String,
    ) -> Option<Node<ContentType>> {
        cms(ctx).model().named(&name).cloned().map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "ContentTypeMutations")]
impl Mutations {
    /// Defines or changes a type. `savePage` can use it at once, and the schema has it from the next request on. A
    /// change that would lose or invalidate values on pages is a CONFLICT, which counts and names them. For admins.
    async fn save_content_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name in the schema, which starts with a capital.")] name: String,
        #[graphql(desc = "What to change.")] input: ContentTypeInput,
        #[graphql(desc = "Makes the change although values are lost or become invalid.", default)] force: bool,
    ) -> Result<Node<ContentType>> {
        content_type::save(cms(ctx), &name, input.into(), force).await.map(Node::of)
    }

    /// Removes a type that no other uses, and returns what it was. For admins.
    async fn delete_content_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The type's name.")] name: String,
        #[graphql(desc = "Removes it although pages have it. They stay, without their data.", default)] force: bool,
    ) -> Result<Node<ContentType>> {
        content_type::delete(cms(ctx), &name, force).await.map(Node::of)
    }
}
