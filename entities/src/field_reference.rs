//! The pages that the typed data of a page's newest and live revisions refers to.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "field_references")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub page_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub revision_id: i64,
    /// As in `field_values`.
    #[sea_orm(primary_key, auto_increment = false)]
    pub slot: i64,
    /// It may be gone.
    #[sea_orm(primary_key, auto_increment = false)]
    pub target_id: i64,
    /// The field of the page's own type that holds it, perhaps inside groups.
    pub field_id: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
