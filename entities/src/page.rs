//! What is not revised about a page, with copies of the revised values that lists are ordered by.

use sea_orm::entity::prelude::*;

use crate::{Access, PageKind, Sharing};

/// Stands for "none" in `position` and `published_at`. Databases disagree on where null sorts.
pub const UNSET: i64 = i64::MAX;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "pages")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub section_id: i64,
    pub name: String,
    pub path: String,
    /// The path as it is compared.
    pub path_key: String,
    /// The trash item that holds it, or 0. Not null, so that it can stand in the unique index on paths.
    pub trash_id: i64,
    pub kind: PageKind,
    pub access: Access,
    pub sharing: Sharing,
    /// Null follows the section. Always set on a page that has translations.
    pub locale: Option<String>,
    /// The id of the page that this one and its equivalents were translated from.
    pub translation_group: Option<i64>,
    pub parent_id: Option<i64>,
    pub position: i64,
    pub in_menu: bool,
    pub searchable: bool,
    pub author_id: Option<i64>,
    pub created_at: i64,
    pub first_published_at: Option<i64>,
    pub given_date: Option<i64>,
    /// The given date, else the first publication.
    pub published_at: i64,
    pub draft_revision_id: i64,
    pub draft_number: i32,
    pub draft_sort_title: String,
    pub draft_updated_at: i64,
    pub live_revision_id: Option<i64>,
    pub live_number: Option<i32>,
    pub live_sort_title: String,
    pub live_updated_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
