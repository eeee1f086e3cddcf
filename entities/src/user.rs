//! A person, or the identity behind an API token.

use sea_orm::entity::prelude::*;

use crate::Role;

/// The realm of editors and admins.
pub const STAFF: i64 = 0;
/// The realm of the users that API tokens act as.
pub const TOKENS: i64 = -1;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "users")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    /// The set within which the login is unique: a member's section, or one of the constants here.
    pub realm: i64,
    pub login: String,
    pub login_key: String,
    pub name: String,
    pub role: Role,
    /// Null for a user who cannot log in.
    pub password_hash: Option<String>,
    pub disabled: bool,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
