//! The state in which the last apply left the page or section at a path.

use sea_orm::entity::prelude::*;

use crate::Target;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "apply_marks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub path_key: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub target: Target,
    pub stamp: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
