//! Lists with cursors.

use async_graphql::SimpleObject;
use deckle_service::Listing;

/// Where a part of a list lies in the whole.
#[derive(SimpleObject)]
pub struct PageInfo {
    /// Whether more follows.
    has_next_page: bool,
    /// Whether something comes before.
    has_previous_page: bool,
    /// The first item's cursor, to pass as `before`.
    start_cursor: Option<String>,
    /// The last item's cursor, to pass as `after`.
    end_cursor: Option<String>,
}

impl PageInfo {
    pub fn of<T>(listing: &Listing<T>) -> Self {
        Self {
            has_next_page: listing.has_next,
            has_previous_page: listing.has_previous,
            start_cursor: listing.cursor(0),
            end_cursor: listing.items.len().checked_sub(1).and_then(|last| listing.cursor(last)),
        }
    }
}

/// Declares the connection type over `$item`, whose nodes are `$node`, with any further fields.
macro_rules! connection {
    ($(#[doc = $doc:tt])* $name:ident<$item:ty, $node:ty> { $($fields:tt)* }) => {
        $crate::node::wrapper!($name(deckle_service::Listing<$item>));

        $(#[doc = $doc])*
        #[async_graphql::Object]
        impl $name {
            /// The items that were asked for.
            async fn nodes(&self) -> Vec<$crate::node::Node<$node>> {
                $crate::node::Node::all(self.0.items.iter().cloned())
            }

            /// The way to the items before and after these.
            async fn page_info(&self) -> $crate::node::Node<$crate::connection::PageInfo> {
                $crate::node::Node($crate::connection::PageInfo::of(&self.0))
            }

            /// How many items the whole list has.
            async fn total_count(&self, ctx: &async_graphql::Context<'_>) -> deckle_service::Result<i64> {
                self.0.total($crate::engine::cms(ctx)).await
            }

            $($fields)*
        }
    };
}

pub(crate) use connection;
