//! The values that plug-ins keep between requests.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        NewTable::new("plugin_values")
            .required(Chars(64), &["plugin"])
            .required(BigInt, &["user_id", "expires_at"])
            .required(Chars(255), &["name"])
            .required(Text, &["json"])
            .primary_key(&["plugin", "user_id", "name"])
            .index("expiry", &["expires_at"])
            .create(manager)
            .await
    }
}
