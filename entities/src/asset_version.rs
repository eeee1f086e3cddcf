//! An asset as a run of its page's revisions holds it. One more file costs one row, however many the page has.

use sea_orm::entity::prelude::*;

/// `until_number` while the page's newest revision holds the version.
pub const OPEN: i32 = i32::MAX;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "asset_versions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub asset_id: i64,
    /// The first revision that holds it.
    #[sea_orm(primary_key, auto_increment = false)]
    pub from_number: i32,
    /// The first revision that no longer does.
    pub until_number: i32,
    pub page_id: i64,
    pub name: String,
    pub name_key: String,
    /// The SHA-256 of the file in hexadecimal, which is its name in the store.
    pub digest: String,
    pub media_type: String,
    pub size: i64,
    /// As the image is shown, after its orientation.
    pub width: Option<i32>,
    pub height: Option<i32>,
    pub resizable: bool,
    pub alt: Option<String>,
    /// In ten-thousandths of the width and the height.
    pub focal_x: Option<i32>,
    pub focal_y: Option<i32>,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
