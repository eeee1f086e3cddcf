//! An address that is told of changes.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "webhooks")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    /// Sealed like the secrets, since a host's deploy hook is a secret URL.
    pub url: String,
    pub secret: String,
    /// The secret before a rotation, which also signs until `old_secret_until`.
    pub old_secret: Option<String>,
    pub old_secret_until: i64,
    pub section_id: Option<i64>,
    /// Where that section was last seen, which stands in for it once it is purged.
    pub section_path: Option<String>,
    /// A JSON list. Null stands for all.
    pub actions: Option<String>,
    pub paused: bool,
    /// The last change that it has looked at.
    pub position: i64,
    /// Until then, a server is sending to it.
    pub busy_until: i64,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
