//! The answers that are kept for retries, and what each apply left behind.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let answers = NewTable::new("kept_answers")
            .required(Chars(64), &["name", "request"])
            .required(Text, &["answer"])
            .required(BigInt, &["expires_at"])
            .primary_key(&["name"])
            .index("expiry", &["expires_at"]);
        let marks = NewTable::new("apply_marks")
            .required(Chars(500), &["path_key"])
            .required(Enum, &["target"])
            .required(Chars(128), &["stamp"])
            .primary_key(&["path_key", "target"]);
        answers.create(manager).await?;
        marks.create(manager).await
    }
}
