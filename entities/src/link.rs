//! What the contents of a page's newest and live revisions refer to.

use sea_orm::entity::prelude::*;

use crate::LinkKind;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "links")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub revision_id: i64,
    /// Its place among those of the revision.
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i64,
    pub page_id: i64,
    pub kind: LinkKind,
    /// The name of the content that holds it.
    pub content: String,
    pub line: i32,
    /// As it was written. Where it leads is worked out when somebody asks, so no move has to touch this table.
    pub target: String,
    /// A tag's name, or the last name in a link's target without case: the part that is the same from everywhere.
    pub name_key: String,
    /// For a relative link, the sections where its content was written, as JSON.
    pub written_in: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
