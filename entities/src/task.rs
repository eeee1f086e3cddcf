//! Work that recurs by a cron expression.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "tasks")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    pub kind: Kind,
    pub cron: String,
    pub time_zone: String,
    pub enabled: bool,
    pub section_id: Option<i64>,
    pub older_than_days: Option<i32>,
    /// JSON.
    pub arguments: Option<String>,
    pub next_run_at: Option<i64>,
    /// While it runs: when its server counts as gone, unless it has moved this on.
    pub leased_until: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum Kind {
    PublishSite = 0,
    Reindex = 1,
    PurgeTrash = 2,
    PurgeFiles = 3,
    PurgeStore = 4,
    Plugin = 5,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
