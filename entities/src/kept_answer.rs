//! The answer to a request that had an idempotency key.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "kept_answers")]
pub struct Model {
    /// A digest of the caller and their key.
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    /// A keyed digest of the request, which may hold passwords.
    pub request: String,
    /// Sealed, since it may hold tokens.
    pub answer: String,
    pub expires_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
