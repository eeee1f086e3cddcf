//! Content types, the typed data of revisions, and the tables that lists find it by.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*, add_column};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        add_column(manager, "state", "last_type_change", BigInt, Some(0)).await?;
        add_column(manager, "revisions", "type_id", BigInt, None).await?;
        add_column(manager, "revisions", "data", Text, None).await?;
        let types = NewTable::new("content_types")
            .required(Id, &["id"])
            .required(Chars(64), &["name"])
            .required(Text, &["definition"])
            .unique("name", &["name"]);
        let values = NewTable::new("field_values")
            .required(BigInt, &["page_id", "revision_id", "slot"])
            .required(Int, &["ordinal"])
            .required(Chars(120), &["sort_key"])
            .nullable(Text, &["exact", "folded"])
            .primary_key(&["page_id", "revision_id", "slot", "ordinal"])
            .owned_by("page_id", "pages")
            .index("order", &["slot", "sort_key", "page_id", "revision_id"]);
        let references = NewTable::new("field_references")
            .required(BigInt, &["page_id", "revision_id", "slot", "target_id", "field_id"])
            .primary_key(&["page_id", "revision_id", "slot", "target_id"])
            .owned_by("page_id", "pages")
            .index("target", &["target_id", "slot", "page_id", "revision_id"]);
        for table in [types, values, references] {
            table.create(manager).await?;
        }
        Ok(())
    }
}
