//! Users, their keys, and API tokens.

mod api_token;
mod author;
mod create;
mod find;
mod handlers;
mod key;
mod password;
mod update;

use std::sync::Arc;

use deckle_entities::user;

use crate::{Context, Permission, Role, Time, clock, section::Section};
pub(crate) use api_token::PREFIX as API_TOKEN_PREFIX;
pub use api_token::{ApiToken, ApiTokenInput, api_tokens, create_api_token, revoke_api_token};
pub use author::ensure_author;
pub(crate) use create::create_first_admin;
pub use create::{UserInput, create, create_without_password};
pub use find::{by_login, find, list, viewer};
pub(crate) use find::{load, names, row_by_login, staff_logins};
pub(crate) use handlers::{named, provision, record};
pub use key::{grant_key, revoke_key};
pub use password::change_password;
pub use update::{UserChange, delete, update};

/// A user as they or an admin may see them.
#[derive(Clone)]
pub struct User {
    row: user::Model,
    /// A member's section.
    pub section: Option<Arc<Section>>,
    pub keys: Vec<Key>,
}

#[derive(Clone)]
pub struct Key {
    pub section: Arc<Section>,
    pub permission: Permission,
}

impl User {
    /// `keys` may include other users' keys.
    fn new(ctx: &Context, row: user::Model, keys: &[deckle_entities::key::Model]) -> Self {
        let tree = ctx.tree();
        let section = |id| tree.get(id).filter(|section| !section.is_trashed()).cloned();
        let own = keys.iter().filter(|key| key.user_id == row.id);
        let mut keys: Vec<_> =
            own.filter_map(|key| Some(Key { section: section(key.section_id)?, permission: key.permission })).collect();
        keys.sort_by(|a, b| a.section.path().key().cmp(b.section.path().key()));
        Self { section: section(row.realm), keys, row }
    }

    pub fn id(&self) -> i64 {
        self.row.id
    }

    pub fn login(&self) -> &str {
        &self.row.login
    }

    pub fn name(&self) -> &str {
        &self.row.name
    }

    pub fn role(&self) -> Role {
        self.row.role
    }

    pub fn is_disabled(&self) -> bool {
        self.row.disabled
    }

    pub fn created_at(&self) -> Time {
        clock::from_stored(self.row.created_at)
    }
}

/// Logins are compared without case and without the spaces that a form may add.
pub(crate) fn login_key(login: &str) -> String {
    crate::text::fold(login.trim())
}
