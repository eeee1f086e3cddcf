//! One immutable state of a page. JSON is kept as text, which every database returns unchanged.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "revisions")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub page_id: i64,
    pub number: i32,
    pub title: String,
    /// The title without case, for filters.
    pub title_key: String,
    pub description: Option<String>,
    /// A JSON list of strings.
    pub tags: String,
    pub attributes: Option<String>,
    pub template_id: Option<i64>,
    /// A JSON list that names each content and its row in `texts`.
    pub contents: String,
    /// The content type, which may be gone.
    pub type_id: Option<i64>,
    /// Its typed values, by the ids of their fields.
    pub data: Option<String>,
    pub author_id: Option<i64>,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
