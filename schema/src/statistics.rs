//! How much the site holds, for admins.

use async_graphql::{Context, Object};
use deckle_service::{Result, statistics};

use crate::{
    engine::cms,
    node::{Node, wrapper},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "StatisticsQueries")]
impl Queries {
    /// How many records there are of each kind, all counted at one moment. For admins.
    async fn record_counts(&self, ctx: &Context<'_>) -> Result<Node<RecordCounts>> {
        Box::pin(statistics::record_counts(cms(ctx))).await.map(Node::of)
    }
}

wrapper!(RecordCounts(statistics::RecordCounts));

/// The number of records of each kind on the whole server.
#[Object]
impl RecordCounts {
    /// Sections outside the trash, the root included.
    async fn sections(&self) -> u64 {
        self.0.sections
    }

    /// Pages outside the trash, live or not. Templates and libraries are counted apart.
    async fn pages(&self) -> u64 {
        self.0.pages
    }

    /// Those of `pages` that have a live revision.
    async fn live_pages(&self) -> u64 {
        self.0.live_pages
    }

    /// Templates outside the trash.
    async fn templates(&self) -> u64 {
        self.0.templates
    }

    /// Libraries outside the trash.
    async fn libraries(&self) -> u64 {
        self.0.libraries
    }

    /// The revisions of all pages, templates and libraries, those in the trash included.
    async fn revisions(&self) -> u64 {
        self.0.revisions
    }

    /// The assets that the newest revisions hold, outside the trash.
    async fn assets(&self) -> u64 {
        self.0.assets
    }

    /// Content types, for pages and for groups of fields.
    async fn content_types(&self) -> u64 {
        self.0.content_types
    }

    /// Earlier paths of pages and sections, those in the trash included.
    async fn redirects(&self) -> u64 {
        self.0.redirects
    }

    /// Translations in the message catalogue, one for each text and locale.
    async fn messages(&self) -> u64 {
        self.0.messages
    }

    /// Items in the trash. A section with all below it is one.
    async fn trash_items(&self) -> u64 {
        self.0.trash_items
    }

    /// The pages, templates and libraries in those items.
    async fn trashed_pages(&self) -> u64 {
        self.0.trashed_pages
    }

    /// Users with the role `ADMIN`, disabled or not.
    async fn admins(&self) -> u64 {
        self.0.admins
    }

    /// Users with the role `EDITOR`, disabled or not.
    async fn editors(&self) -> u64 {
        self.0.editors
    }

    /// The members of all sections, disabled or not.
    async fn members(&self) -> u64 {
        self.0.members
    }

    /// API tokens, with those that are revoked or have expired.
    async fn api_tokens(&self) -> u64 {
        self.0.api_tokens
    }

    /// Preview tokens, with those that are revoked or have expired.
    async fn preview_tokens(&self) -> u64 {
        self.0.preview_tokens
    }

    /// Releases in any state.
    async fn releases(&self) -> u64 {
        self.0.releases
    }

    /// Schedules in any state.
    async fn schedules(&self) -> u64 {
        self.0.schedules
    }

    /// Recurring tasks, enabled or not.
    async fn tasks(&self) -> u64 {
        self.0.tasks
    }

    /// Webhooks, paused or not.
    async fn webhooks(&self) -> u64 {
        self.0.webhooks
    }

    /// Deliveries that wait, and those that the webhooks' logs still hold.
    async fn webhook_deliveries(&self) -> u64 {
        self.0.webhook_deliveries
    }

    /// The values that plug-ins keep, without those that have expired.
    async fn stored_values(&self) -> u64 {
        self.0.stored_values
    }

    /// Entries in the change log.
    async fn changes(&self) -> u64 {
        self.0.changes
    }
}
