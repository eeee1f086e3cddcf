//! An earlier path of a page or a section.

use sea_orm::entity::prelude::*;

use crate::Target;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "redirects")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub path_key: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub target: Target,
    pub target_id: i64,
    pub path: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
