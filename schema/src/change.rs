use async_graphql::{Context, Enum, ID, Object};
use deckle_service::{Result, Window, change};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    scalars::DateTime,
    user::Author,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ChangeQueries")]
impl Queries {
    /// The change log within the caller's keys, oldest first. To follow it, keep the last `endCursor` that was
    /// not null and ask again after it: nothing is skipped.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "A cursor, or a change's number.")] after: Option<String>,
    ) -> Result<Node<ChangeConnection>> {
        change::list(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}

connection!(
    /// A part of the change log.
    ChangeConnection<change::Change, Change> {}
);

wrapper!(Change(change::Change));

/// One thing that was done.
#[Object]
impl Change {
    /// Its place in the log. The whole log has no gaps.
    async fn number(&self) -> i64 {
        self.0.number
    }

    /// When it was done.
    async fn at(&self) -> DateTime {
        DateTime(self.0.at)
    }

    /// What was done.
    async fn action(&self) -> ChangeAction {
        self.0.action.into()
    }

    /// The user or API token that did it; null for a command on the server.
    async fn author(&self) -> Option<Node<Author>> {
        self.0.actor_name.clone().map(Node::of)
    }

    /// The same for all changes of one request, and in the server's log.
    async fn request_id(&self) -> &str {
        &self.0.request_id
    }

    /// The page that it concerns, which may be gone by now.
    async fn page_id(&self) -> Option<ID> {
        self.0.page_id.map(ID::from)
    }

    /// The section that it concerns, or the page's section.
    async fn section_id(&self) -> Option<ID> {
        self.0.section_id.map(ID::from)
    }

    /// The page's newest revision after the change.
    async fn revision(&self) -> Option<i32> {
        self.0.revision
    }

    /// The path at that time; null if it lies outside the caller's keys.
    async fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The path before a move, or of a new redirect; null if it lies outside the caller's keys.
    async fn previous_path(&self) -> Option<&str> {
        self.0.from_path.as_deref()
    }

    /// What else it concerns: a login, a message, or the name or id of a token, type, asset, release or task.
    async fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }
}

/// As the schema spells it.
pub fn action_name(action: deckle_service::Action) -> async_graphql::Value {
    async_graphql::InputType::to_value(&ChangeAction::from(action))
}

/// What a change did. A change to a section covers all below it. Expect more values in later releases.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "deckle_service::Action")]
pub enum ChangeAction {
    /// A section was made, by `saveSection` or as a missing parent.
    SectionCreated,
    /// A section's title or settings were changed.
    SectionUpdated,
    /// A section got a new path.
    SectionMoved,
    /// A section went to the trash.
    SectionTrashed,
    /// A section came back from the trash.
    SectionRestored,
    /// A section in the trash was deleted for good.
    SectionPurged,
    /// A section was taken from its readers.
    SectionTakenOffline,
    /// A section that had been taken offline was put back.
    SectionPutOnline,
    /// A page was made, with its first revision.
    PageCreated,
    /// A new revision was saved.
    PageRevised,
    /// Something that is not revised was changed, such as access or position.
    PageUpdated,
    /// A revision went live.
    PagePublished,
    /// A page stopped being live.
    PageUnpublished,
    /// A page got a new path.
    PageMoved,
    /// A page went to the trash.
    PageTrashed,
    /// A page came back from the trash.
    PageRestored,
    /// A page in the trash was deleted for good.
    PagePurged,
    /// `previousPath` now leads to the page.
    RedirectAdded,
    /// `path` no longer leads to another place.
    RedirectRemoved,
    /// A user was added.
    UserCreated,
    /// A user's login, name or role was changed, or they were disabled or enabled.
    UserUpdated,
    /// A user was removed.
    UserDeleted,
    /// A user's password was changed or cleared.
    PasswordChanged,
    /// An editor got a key, or another permission on one.
    KeyGranted,
    /// An editor lost a key.
    KeyRevoked,
    /// An API token was made.
    ApiTokenCreated,
    /// An API token was withdrawn.
    ApiTokenRevoked,
    /// A translation was added to the message catalogue, or replaced.
    MessageSaved,
    /// A translation was removed from the message catalogue.
    MessageDeleted,
    /// A rebuild changed the search index.
    SearchReindexed,
    /// A content type was defined.
    ContentTypeCreated,
    /// A content type was changed or renamed, and with it the schema.
    ContentTypeUpdated,
    /// A content type was removed.
    ContentTypeDeleted,
    /// A page's draft got the asset that `subject` names.
    AssetAdded,
    /// That asset got another file, alt text or focal point.
    AssetChanged,
    /// That asset was taken out of the page's draft.
    AssetDeleted,
    /// Files that nothing held were removed from the store, as many as `subject` says.
    FilesPurged,
    /// A schedule was made, or got another time.
    ScheduleSet,
    /// A schedule was called off.
    ScheduleCancelled,
    /// A schedule could not be carried out.
    ScheduleFailed,
    /// A release was started, or its pages were changed.
    ReleaseSaved,
    /// A release went live. Each of its pages has a change before this one.
    ReleasePublished,
    /// A release was taken back.
    ReleaseRolledBack,
    /// A release was forgotten.
    ReleaseDeleted,
    /// A preview token was made.
    PreviewTokenCreated,
    /// A preview token was withdrawn.
    PreviewTokenRevoked,
    /// A task was made, changed or asked to run.
    TaskSaved,
    /// A task was removed.
    TaskDeleted,
    /// The webhook that `subject` names was added.
    WebhookCreated,
    /// It was changed, paused or given a new secret.
    WebhookUpdated,
    /// It was removed.
    WebhookDeleted,
    /// One of its deliveries was ordered again.
    WebhookReplayed,
}
