//! The change log, numbered in commit order without gaps.

use sea_orm::entity::prelude::*;

use crate::{Action, LiveAction};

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
    /// What the whole request did to the live page or the section. Only the last of its changes to that one has it.
    pub live_action: Option<LiveAction>,
    /// Where that was live before the request.
    pub live_path: Option<String>,
    /// Who could read it then: 0 for everyone, -1 for key holders alone, or the section whose members could.
    pub readers_before: Option<i64>,
    pub readers_after: Option<i64>,
    /// The cache keys that the whole request has touched. Only its last change has them.
    pub touched: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
