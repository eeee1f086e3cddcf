//! One page of a release, with what its row in `pages` will say once the release is live.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "release_items")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub release_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub page_id: i64,
    /// Null takes the page down.
    pub revision_id: Option<i64>,
    pub number: Option<i32>,
    pub sort_title: String,
    pub updated_at: i64,
    /// The revision that was live when the page was added, and from then on when the release went live.
    pub previous_number: Option<i32>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
