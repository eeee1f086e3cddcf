//! The single row that writers lock, and that tells a reader how far the change log has come.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "state")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    pub last_change: i64,
    /// The last change to any section. A copy of the section tree in memory is good until this moves.
    pub last_section_change: i64,
    /// The same for the message catalogue.
    pub last_message_change: i64,
    /// The same for the content types.
    pub last_type_change: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
