//! The links, includes and tags in content.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        NewTable::new("links")
            .required(BigInt, &["revision_id", "number", "page_id"])
            .required(Enum, &["kind"])
            .required(Int, &["line"])
            .required(Chars(255), &["content", "name_key"])
            .required(Text, &["target"])
            .nullable(Text, &["written_in"])
            .primary_key(&["revision_id", "number"])
            .owned_by("page_id", "pages")
            .index("page", &["page_id"])
            .index("name", &["name_key", "kind", "page_id"])
            .create(manager)
            .await
    }
}
