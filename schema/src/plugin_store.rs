//! The values that plug-ins keep, for admins.

use async_graphql::{Context, ID, Object};
use deckle_service::{
    Result, Window,
    plugin::store::admin::{self, Filter},
};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    scalars::{DateTime, Json},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "PluginStoreQueries")]
impl Queries {
    /// What plug-ins keep in their stores, by plug-in, user and key. For admins.
    async fn stored_values(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only this plug-in's.")] plugin: Option<String>,
        #[graphql(desc = "Only those with exactly this key.")] key: Option<String>,
        #[graphql(desc = "Only those kept for this user.")] user: Option<ID>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The `endCursor` of the part before.")] after: Option<String>,
    ) -> Result<Node<StoredValueConnection>> {
        let filter = Filter { plugin, key, user: user.map(|id| id.0) };
        admin::list(cms(ctx), filter, &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "PluginStoreMutations")]
impl Mutations {
    /// Deletes values from a plug-in's store, and tells how many there were. For admins.
    async fn clear_stored_values(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The plug-in's name. It need not be installed any more.")] plugin: String,
        #[graphql(desc = "Only those with exactly this key.")] key: Option<String>,
        #[graphql(desc = "Only those kept for this user.")] user: Option<ID>,
    ) -> Result<u64> {
        admin::clear(cms(ctx), Filter { plugin: Some(plugin), key, user: user.map(|id| id.0) }).await
    }
}

connection!(
    /// A part of a list of stored values.
    StoredValueConnection<admin::StoredValue, StoredValue> {}
);

wrapper!(StoredValue(admin::StoredValue));

/// A value in a plug-in's store.
#[Object]
impl StoredValue {
    /// The plug-in that keeps it.
    async fn plugin(&self) -> &str {
        &self.0.plugin
    }

    /// The id of the user that it is kept for; null if all callers share it.
    async fn user_id(&self) -> Option<ID> {
        self.0.user_id.map(ID::from)
    }

    /// The name that the plug-in gave it.
    async fn key(&self) -> &str {
        &self.0.key
    }

    /// What the plug-in stored.
    async fn value(&self) -> Option<Json> {
        Some(Json(self.0.value.clone()))
    }

    /// When it disappears, unless it is renewed.
    async fn expires_at(&self) -> DateTime {
        DateTime(self.0.expires_at)
    }
}
