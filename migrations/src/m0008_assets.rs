//! The files of pages and libraries.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        NewTable::new("assets")
            .required(Id, &["id"])
            .required(BigInt, &["page_id"])
            .required(Chars(255), &["name_key"])
            .owned_by("page_id", "pages")
            .unique("name", &["page_id", "name_key"])
            .create(manager)
            .await?;
        NewTable::new("asset_versions")
            .required(BigInt, &["asset_id", "page_id", "size", "created_at"])
            .required(Int, &["from_number", "until_number"])
            .required(Chars(255), &["name", "name_key", "media_type"])
            .required(Chars(64), &["digest"])
            .required(Bool, &["resizable"])
            .nullable(Int, &["width", "height", "focal_x", "focal_y"])
            .nullable(Text, &["alt"])
            .primary_key(&["asset_id", "from_number"])
            .owned_by("page_id", "pages")
            .index("name", &["page_id", "name_key"])
            .index("digest", &["digest"])
            .create(manager)
            .await
    }
}
