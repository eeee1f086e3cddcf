//! A page or a subtree in the trash. Its rows stay in their tables and carry this id.

use sea_orm::entity::prelude::*;

use crate::Target;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "trash_items")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub target: Target,
    pub target_id: i64,
    /// The trashed section, or the trashed page's section: a key to it governs the item.
    pub section_id: i64,
    /// Where it was when it was trashed.
    pub path: String,
    pub title: String,
    pub page_count: i64,
    /// Whether the section that held it has been purged, which leaves `path` as the only way back.
    pub orphaned: bool,
    pub user_id: Option<i64>,
    pub trashed_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
