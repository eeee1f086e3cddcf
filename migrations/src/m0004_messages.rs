//! The message catalogue.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        NewTable::new("messages")
            .required(Chars(64), &["locale", "digest"])
            .required(Text, &["text", "translation"])
            .primary_key(&["locale", "digest"])
            .create(manager)
            .await
    }
}
