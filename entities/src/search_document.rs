use sea_orm::entity::prelude::*;

/// Something that search can find, as it is published and as it is in the page's newest revision.
#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "search_documents")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub page_id: i64,
    /// 0 for the page itself, and from 1 for the addresses that a plug-in adds to it.
    #[sea_orm(primary_key, auto_increment = false)]
    pub ordinal: i32,
    /// The number of the first change in the transaction that last wrote it.
    pub stamp: i64,
    /// The term layers up to this one are the live terms.
    pub live_layer: i32,
    /// All the layers together are the newest terms.
    pub last_layer: i32,
    pub draft_is_live: bool,
    /// None where it does not exist at that stage.
    pub live_type: Option<String>,
    pub draft_type: Option<String>,
    /// Its fields as plain text, separated by U+001F.
    pub live_text: Option<String>,
    /// None also where `draft_is_live`.
    pub draft_text: Option<String>,
}

#[derive(Copy, Clone, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
