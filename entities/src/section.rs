//! A folder of pages. Its path is not stored: it follows from the names above it.

use sea_orm::entity::prelude::*;

use crate::{Access, SectionKind};

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "sections")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub parent_id: Option<i64>,
    pub name: String,
    pub title: Option<String>,
    pub description: Option<String>,
    pub kind: SectionKind,
    pub base_url: Option<String>,
    pub access: Access,
    pub locale: Option<String>,
    pub template_id: Option<i64>,
    /// The names of the plug-ins that it enables, separated by spaces.
    pub plugins: Option<String>,
    /// Its own `render.*` settings, as a JSON object.
    pub render: Option<String>,
    /// When it was taken offline, while it is.
    pub offline_since: Option<i64>,
    /// The trash item that holds it, or 0.
    pub trash_id: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
