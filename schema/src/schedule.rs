use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use deckle_service::{Result, Window, schedule};

use crate::{
    connection::connection,
    engine::cms,
    node::Node,
    page::Page,
    scalars::{DateTime, Ref},
    user::Author,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ScheduleQueries")]
impl Queries {
    /// The timed publications and withdrawals within the caller's keys, earliest first.
    async fn schedules(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only this page's.")] page: Option<Ref>,
        #[graphql(desc = "Only this release's.")] release: Option<String>,
        #[graphql(desc = "Only those in this state. Null gives all.", default_with = "Some(ScheduleState::Pending)")]
        state: Option<ScheduleState>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<PublishScheduleConnection>> {
        let filter = schedule::Filter { page: page.map(Into::into), release, state: state.map(Into::into) };
        schedule::list(cms(ctx), filter, &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "ScheduleMutations")]
impl Mutations {
    /// Calls a schedule off. Fails with CONFLICT if it has been carried out. Needs PUBLISH.
    async fn cancel_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule's id.")] id: ID,
    ) -> Result<Node<PublishSchedule>> {
        schedule::cancel(cms(ctx), &id).await.map(Node::of)
    }
}

connection!(
    /// A part of the list of schedules.
    PublishScheduleConnection<schedule::Schedule, PublishSchedule> {}
);

/// A page or a release that is to go live at a time, or a page that is to be taken down.
#[derive(SimpleObject)]
pub struct PublishSchedule {
    /// For `cancelSchedule`.
    id: ID,
    /// When it is due.
    at: DateTime,
    /// What it does.
    action: ScheduleAction,
    /// The page, at its newest revision. Null for a release, and while the page is in the trash.
    page: Option<Node<Page>>,
    /// The page's revision that goes live.
    revision: Option<i32>,
    /// The name of the release that goes live.
    release: Option<String>,
    /// What has become of it.
    state: ScheduleState,
    /// When it stopped being pending.
    settled_at: Option<DateTime>,
    /// Why it failed, or why Deckle cancelled it.
    reason: Option<String>,
    /// Who set it.
    author: Option<Node<Author>>,
}

impl From<schedule::Schedule> for PublishSchedule {
    fn from(schedule: schedule::Schedule) -> Self {
        Self {
            id: schedule.id.into(),
            at: DateTime(schedule.at),
            action: if schedule.unpublishes { ScheduleAction::Unpublish } else { ScheduleAction::Publish },
            page: schedule.page.map(Node::of),
            revision: schedule.revision,
            release: schedule.release,
            state: schedule.state.into(),
            settled_at: schedule.settled_at.map(DateTime),
            reason: schedule.reason,
            author: schedule.author.map(Node::of),
        }
    }
}

/// What a schedule does.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
enum ScheduleAction {
    /// It makes a revision or a release live.
    Publish,
    /// It takes a page down, whichever revision is live by then.
    Unpublish,
}

/// What has become of a schedule.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "schedule::State")]
enum ScheduleState {
    /// It waits for its time.
    Pending,
    /// It was carried out.
    Done,
    /// It was called off.
    Cancelled,
    /// It could not be carried out, and changed nothing.
    Failed,
}
