use async_graphql::{Context, Enum, InputObject, Object, SimpleObject};
use deckle_service::{Result, Window, task};

use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    scalars::{DateTime, Json, Ref},
    section::Section,
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "TaskQueries")]
impl Queries {
    /// The recurring tasks, by name. For admins.
    async fn tasks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<RecurringTaskConnection>> {
        task::list(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "TaskMutations")]
impl Mutations {
    /// Creates a task, or replaces all of its definition. For admins.
    async fn save_task(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 64 of the characters a to z, 0 to 9, - and _.")] name: String,
        #[graphql(desc = "What it does, and when.")] input: RecurringTaskInput,
    ) -> Result<Node<RecurringTask>> {
        let RecurringTaskInput { kind, cron, time_zone, enabled, section, older_than_days, arguments } = input;
        let (kind, section, arguments) = (kind.into(), section.map(Into::into), arguments.map(|json| json.0));
        let input = task::TaskInput { kind, cron, time_zone, enabled, section, older_than_days, arguments };
        task::save(cms(ctx), &name, input).await.map(Node::of)
    }

    /// Makes a task due now, also one that is not enabled. It runs after this request. For admins.
    async fn run_task(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Result<Node<RecurringTask>> {
        task::run_soon(cms(ctx), &name).await.map(Node::of)
    }

    /// Removes a task and the record of its runs. For admins.
    async fn delete_task(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Result<Node<RecurringTask>> {
        task::delete(cms(ctx), &name).await.map(Node::of)
    }
}

/// A task's definition.
#[derive(InputObject)]
pub struct RecurringTaskInput {
    /// What it does.
    kind: RecurringTaskKind,
    /// Minute, hour, day, month and weekday, as in `30 3 * * *`, or a name such as `@daily`.
    cron: String,
    /// The IANA zone that `cron` is read in.
    #[graphql(default = "UTC")]
    time_zone: String,
    /// Otherwise it runs only by `runTask`.
    #[graphql(default = true)]
    enabled: bool,
    /// For PUBLISH_SITE: the section to write. Everything, where left out.
    section: Option<Ref>,
    /// For PURGE_TRASH, which needs it: how long items stay in the trash.
    older_than_days: Option<i32>,
    /// For PLUGIN: what the handlers are given.
    arguments: Option<Json>,
}

connection!(
    /// A part of the list of tasks.
    RecurringTaskConnection<task::Task, RecurringTask> {}
);

connection!(
    /// A part of a task's runs.
    TaskRunConnection<task::Run, TaskRun> {}
);

wrapper!(RecurringTask(task::Task));

/// Work that recurs. Each run happens on one server.
#[Object]
impl RecurringTask {
    /// What mutations call it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// What it does.
    async fn kind(&self) -> RecurringTaskKind {
        self.0.kind.into()
    }

    /// When it runs.
    async fn cron(&self) -> &str {
        &self.0.cron
    }

    /// The zone that `cron` is read in.
    async fn time_zone(&self) -> &str {
        &self.0.time_zone
    }

    /// Whether it runs by itself.
    async fn enabled(&self) -> bool {
        self.0.enabled
    }

    /// The section that PUBLISH_SITE writes.
    async fn section(&self) -> Option<Node<Section>> {
        self.0.section.clone().map(Node::of)
    }

    /// How long PURGE_TRASH leaves items in the trash.
    async fn older_than_days(&self) -> Option<i32> {
        self.0.older_than_days
    }

    /// What PLUGIN gives the handlers.
    async fn arguments(&self) -> Option<Json> {
        self.0.arguments.clone().map(Json)
    }

    /// When it is next due.
    async fn next_run_at(&self) -> Option<DateTime> {
        self.0.next_run_at.map(DateTime)
    }

    /// Its last 1,000 runs, latest first.
    async fn runs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<TaskRunConnection>> {
        task::runs(cms(ctx), &self.0, &Window::forward(first, after)).await.map(Node::of)
    }
}

/// One run of a task.
#[derive(SimpleObject)]
pub struct TaskRun {
    /// How it went.
    state: TaskRunState,
    /// When it began.
    started_at: DateTime,
    /// When it ended.
    finished_at: Option<DateTime>,
    /// What it did, or why it failed.
    message: Option<String>,
}

impl From<task::Run> for TaskRun {
    fn from(task::Run { state, started_at, finished_at, message, .. }: task::Run) -> Self {
        Self { state: state.into(), started_at: DateTime(started_at), finished_at: finished_at.map(DateTime), message }
    }
}

/// What a task does.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "task::Kind")]
enum RecurringTaskKind {
    /// Writes the public site as static files, into a folder with the task's name within the setting `sites`.
    PublishSite,
    /// Checks and repairs the search index.
    Reindex,
    /// Deletes for good what has been in the trash for `olderThanDays`.
    PurgeTrash,
    /// Removes stored files that nothing needs.
    PurgeFiles,
    /// Removes expired values from the plug-ins' store.
    PurgeStore,
    /// Calls the `task` hook.
    Plugin,
}

/// How a run went.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "task::RunState")]
enum TaskRunState {
    /// It has not ended.
    Running,
    /// It did its work.
    Succeeded,
    /// It failed, or its server stopped.
    Failed,
}
