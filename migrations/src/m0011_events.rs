//! What a change means to readers, and webhooks.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*, add_column};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (name, kind) in
            [("live_action", Enum), ("live_path", Text), ("readers_before", BigInt), ("readers_after", BigInt)]
        {
            add_column(manager, "changes", name, kind, None).await?;
        }
        NewTable::new("webhooks")
            .required(Id, &["id"])
            .required(Chars(255), &["name"])
            .required(Text, &["url", "secret"])
            .required(BigInt, &["old_secret_until", "position", "busy_until", "created_at"])
            .required(Bool, &["paused"])
            .nullable(BigInt, &["section_id"])
            .nullable(Text, &["old_secret", "section_path", "actions"])
            .create(manager)
            .await?;
        NewTable::new("webhook_deliveries")
            .required(Id, &["id"])
            .required(BigInt, &["webhook_id", "due_at", "created_at"])
            .required(Chars(64), &["message_id"])
            .required(Text, &["body", "attempts"])
            .required(Enum, &["state"])
            .owned_by("webhook_id", "webhooks")
            .index("webhook", &["webhook_id", "id"])
            .index("due", &["state", "webhook_id", "due_at"])
            .create(manager)
            .await
    }
}
