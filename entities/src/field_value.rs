//! The typed values of a page's newest and live revisions, as lists filter and order by them.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "field_values")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub page_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub revision_id: i64,
    /// Stands for the type and the way down to the field.
    #[sea_orm(primary_key, auto_increment = false)]
    pub slot: i64,
    /// Its place in a list.
    #[sea_orm(primary_key, auto_increment = false)]
    pub ordinal: i32,
    /// Compares by code point as the values do, whatever their type.
    pub sort_key: String,
    /// A text in full.
    pub exact: Option<String>,
    /// The same without case.
    pub folded: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
