//! A token that shows the drafts of a page, of a release or, where it names neither, of a section.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "preview_tokens")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub digest: String,
    /// Those who hold a key to it see the token listed.
    pub section_id: i64,
    /// The section's when the token was made, so that closing the section never lets the token see more.
    pub access: crate::Access,
    pub page_id: Option<i64>,
    pub release_id: Option<i64>,
    /// The token shows no more than they may see.
    pub author_id: i64,
    pub created_at: i64,
    pub expires_at: i64,
    pub revoked_at: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
