//! Content types as GraphQL types.
//!
//! `declare` writes them into async-graphql's hidden registry while a schema is built. The rest resolves them by
//! hand, by the model that this schema was built from.

mod arguments;
mod declare;
mod object;
mod roots;

use async_graphql::{Context, ServerError};
use deckle_service::{Error, content_type::Model};

pub use declare::with_types;
pub use object::PageData;
pub use roots::{Mutations, Queries};

/// The types in the schema that the request was checked against.
fn served<'a>(ctx: &Context<'a>) -> &'a Model {
    ctx.data_unchecked()
}

fn failure(ctx: &Context<'_>, error: Error) -> ServerError {
    ctx.set_error_path(async_graphql::Error::new_with_source(error).into_server_error(ctx.item.pos))
}
