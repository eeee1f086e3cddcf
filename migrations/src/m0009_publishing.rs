//! Releases, schedules, preview tokens and tasks.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let releases = NewTable::new("releases")
            .required(Id, &["id"])
            .required(Chars(255), &["name", "name_key"])
            .required(BigInt, &["section_id", "created_at"])
            .required(Enum, &["state"])
            .nullable(BigInt, &["author_id", "published_at"])
            .owned_by("section_id", "sections")
            .unique("name", &["name_key"]);
        let items = NewTable::new("release_items")
            .required(BigInt, &["release_id", "page_id", "updated_at"])
            .nullable(BigInt, &["revision_id"])
            .nullable(Int, &["number", "previous_number"])
            .required(Chars(120), &["sort_title"])
            .primary_key(&["release_id", "page_id"])
            .owned_by("release_id", "releases")
            .owned_by("page_id", "pages")
            .index("page", &["page_id"]);
        let schedules = NewTable::new("schedules")
            .required(Id, &["id"])
            .nullable(BigInt, &["page_id", "release_id", "settled_at", "author_id"])
            .nullable(Int, &["revision"])
            .required(BigInt, &["due_at", "try_at"])
            .required(Int, &["attempts"])
            .required(Enum, &["state"])
            .nullable(Text, &["reason"])
            .owned_by("page_id", "pages")
            .owned_by("release_id", "releases")
            .index("due", &["state", "try_at"])
            .index("page", &["page_id"])
            .index("release", &["release_id"]);
        let tokens = NewTable::new("preview_tokens")
            .required(Id, &["id"])
            .required(Chars(64), &["digest"])
            .required(Enum, &["access"])
            .required(BigInt, &["section_id", "author_id", "created_at", "expires_at"])
            .nullable(BigInt, &["page_id", "release_id", "revoked_at"])
            .owned_by("section_id", "sections")
            .owned_by("page_id", "pages")
            .owned_by("release_id", "releases")
            .owned_by("author_id", "users")
            .unique("digest", &["digest"])
            .index("page", &["page_id"]);
        let tasks = NewTable::new("tasks")
            .required(Id, &["id"])
            .required(Chars(64), &["name", "time_zone"])
            .required(Enum, &["kind"])
            .required(Chars(255), &["cron"])
            .required(Bool, &["enabled"])
            .nullable(BigInt, &["section_id", "next_run_at", "leased_until"])
            .nullable(Int, &["older_than_days"])
            .nullable(Text, &["arguments"])
            .unique("name", &["name"]);
        let runs = NewTable::new("task_runs")
            .required(Id, &["id"])
            .required(BigInt, &["task_id", "started_at"])
            .required(Enum, &["state"])
            .nullable(BigInt, &["finished_at"])
            .nullable(Text, &["message"])
            .owned_by("task_id", "tasks")
            .index("task", &["task_id", "id"]);
        for table in [releases, items, schedules, tokens, tasks, runs] {
            table.create(manager).await?;
        }
        Ok(())
    }
}
