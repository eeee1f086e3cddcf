use sea_orm::entity::prelude::*;

/// The terms of a search document that one write changed, with their weights.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "search_terms")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub page_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub ordinal: i32,
    /// From 1. A later layer overrides the weights in an earlier one.
    #[sea_orm(primary_key, auto_increment = false)]
    pub layer: i32,
    /// `term:text` or `term:text:heading`, separated by spaces. `term:0` takes the term out.
    pub terms: String,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
