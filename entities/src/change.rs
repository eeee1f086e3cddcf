//! The change log, numbered in commit order without gaps.

use sea_orm::entity::prelude::*;

use crate::Action;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "changes")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i64,
    pub at: i64,
    pub action: Action,
    pub actor_id: Option<i64>,
    /// Kept here so that the log outlives the user.
    pub actor_name: Option<String>,
    pub request_id: String,
    /// A key to this section, or to `from_section_id`, shows the change. Only admins see a change without one.
    pub section_id: Option<i64>,
    pub from_section_id: Option<i64>,
    pub page_id: Option<i64>,
    pub revision: Option<i32>,
    pub path: Option<String>,
    pub from_path: Option<String>,
    pub user_id: Option<i64>,
    /// What a change without a path is about, such as a login.
    pub subject: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
