//! Sections that have been taken offline.

use sea_orm_migration::prelude::*;

use crate::table::{Type::BigInt, add_column};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        add_column(manager, "sections", "offline_since", BigInt, None).await
    }
}
