use async_graphql::{Context, Enum, Object, SimpleObject};
use deckle_service::{Result, change};

use crate::{engine::cms, node::Node, page::Page, scalars::DateTime, section::Section};

#[derive(Default)]
pub struct Queries;

#[Object(name = "LiveQueries")]
impl Queries {
    /// The moment that this answer shows. Pass it to the subscription `liveChanges`, and nothing in between is missed.
    async fn live_cursor(&self, ctx: &Context<'_>) -> Result<String> {
        change::live_cursor(cms(ctx))
    }
}

/// What one request changed about a page or a section, as far as the caller may read it.
#[derive(SimpleObject)]
pub struct LiveChange {
    /// Pass it as `after` to go on from here.
    cursor: String,
    /// When it was done.
    at: DateTime,
    /// What the caller would notice.
    action: LiveAction,
    /// Whether it is about a section, and so about all below that too.
    is_section: bool,
    /// Where it is now; for REMOVED, where it was.
    path: String,
    /// For MOVED, where it was.
    previous_path: Option<String>,
    /// The live page as it is now; null for REMOVED and for a section.
    page: Option<Node<Page>>,
    /// The section, or the page's section, as it is now; null for REMOVED.
    section: Option<Node<Section>>,
}

impl From<change::LiveChange> for LiveChange {
    fn from(change: change::LiveChange) -> Self {
        Self {
            cursor: change.cursor,
            at: DateTime(change.at),
            action: change.action.into(),
            is_section: change.is_section,
            path: change.path,
            previous_path: change.previous_path,
            page: change.page.map(Node::of),
            section: change.section.map(Node::of),
        }
    }
}

/// What a reader notices of a change.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::LiveAction")]
enum LiveAction {
    /// Another revision went live, or the caller can read it and could not before.
    Published,
    /// Something that is not revised changed, such as a page's place in menus or a section's title.
    Updated,
    /// It has another path, and may have changed in other ways too.
    Moved,
    /// The caller can no longer read it. Whether it was unpublished, trashed or closed is not told.
    Removed,
}
