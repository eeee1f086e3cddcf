//! A publication or withdrawal that waits for its time. It is of one page or of one release.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "schedules")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub page_id: Option<i64>,
    /// The page's revision that goes live. Null takes the page down.
    pub revision: Option<i32>,
    pub release_id: Option<i64>,
    pub due_at: i64,
    /// `due_at`, or later after a failure that may pass.
    pub try_at: i64,
    pub attempts: i32,
    pub state: State,
    pub settled_at: Option<i64>,
    pub reason: Option<String>,
    pub author_id: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum State {
    Pending = 0,
    Done = 1,
    Cancelled = 2,
    Failed = 3,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
