//! The values that a plug-in keeps between requests.

pub mod admin;
mod pending;

use std::time::Duration;

use deckle_entities::plugin_value::{Entity, SHARED};
use sea_orm::EntityTrait;
use serde_json::Value;

use super::Request;
use crate::{Error, Result, text::quote, validate};
use pending::{Edit, Place};
pub(crate) use pending::{Pending, Tentative};

const USUAL_LIFETIME: Duration = Duration::from_secs(3600);
const LONGEST_LIFETIME: Duration = Duration::from_secs(100 * 365 * 86_400);
const LONGEST_KEY: usize = 255;
const LARGEST_VALUE: usize = 64 << 10;

/// A plug-in's own JSON values, which all servers share and which expire.
///
/// A request sees its own writes at once, and others see them once it is answered. Writes during a mutation's
/// transaction are undone with it.
#[derive(Clone)]
#[must_use]
pub struct Store {
    request: Request,
    per_user: bool,
    lifetime: Duration,
}

impl Request {
    pub fn store(&self) -> Store {
        self.forbid_caching();
        Store { request: self.clone(), per_user: false, lifetime: USUAL_LIFETIME }
    }
}

impl Store {
    /// The caller's own values. Using them without a user is UNAUTHENTICATED.
    pub fn per_user(self) -> Self {
        Self { per_user: true, ..self }
    }

    /// How long `set` and `renew` keep a value, in place of an hour.
    pub fn lasting(self, lifetime: Duration) -> Self {
        Self { lifetime: lifetime.min(LONGEST_LIFETIME), ..self }
    }

    pub async fn get(&self, key: &str) -> Result<Option<Value>> {
        let json = self.current(&self.place(key)?).await?;
        json.map(|json| serde_json::from_str(&json).map_err(Error::internal)).transpose()
    }

    /// A key has up to 255 characters, and a value up to 64 KiB as JSON.
    pub async fn set(&self, key: &str, value: impl Into<Value>) -> Result<()> {
        let (place, json) = (self.place(key)?, value.into().to_string());
        if json.len() > LARGEST_VALUE {
            return Err(Error::internal(format!("the value for {} is over {LARGEST_VALUE} bytes", quote(key))));
        }
        // JSON can be written deeper than it can be read back.
        if serde_json::from_str::<Value>(&json).is_err() {
            return Err(Error::internal(format!("the value for {} is nested too deeply", quote(key))));
        }
        self.request.visit.edit_store(place, Edit::Set { json, expires_at: self.expiry() })
    }

    /// Starts a value's lifetime again, and tells whether there is such a value.
    pub async fn renew(&self, key: &str) -> Result<bool> {
        let place = self.place(key)?;
        if self.current(&place).await?.is_none() {
            return Ok(false);
        }
        self.request.visit.edit_store(place, Edit::Renew { expires_at: self.expiry() }).map(|()| true)
    }

    pub async fn remove(&self, key: &str) -> Result<()> {
        self.request.visit.edit_store(self.place(key)?, Edit::Remove)
    }

    fn expiry(&self) -> i64 {
        (self.request.visit.now() + self.lifetime).timestamp_micros()
    }

    fn place(&self, key: &str) -> Result<Place> {
        if key.is_empty() || key.contains('\0') || key.chars().count() > LONGEST_KEY {
            let rule = format!("must have 1 to {LONGEST_KEY} characters and no NUL");
            return Err(Error::internal(format!("the store's key {} {rule}", quote(key))));
        }
        let user_id = if self.per_user {
            let id = self.request.user().and_then(|user| validate::id(&user.id?));
            id.ok_or_else(|| Error::unauthenticated("You need to log in for this."))?
        } else {
            SHARED
        };
        Ok((self.request.plugin.name.clone(), user_id, key.into()))
    }

    async fn current(&self, place: &Place) -> Result<Option<String>> {
        let visit = &self.request.visit;
        let edit = visit.state().stored.get(place).cloned();
        let stored = || Entity::find_by_id(place.clone()).one(visit.cms.0.store.aside());
        let found = match edit {
            Some(Edit::Remove) => None,
            Some(Edit::Set { json, expires_at }) => Some((json, expires_at)),
            Some(Edit::Renew { expires_at }) => stored().await?.map(|row| (row.json, expires_at)),
            None => stored().await?.map(|row| (row.json, row.expires_at)),
        };
        Ok(found.filter(|(_, expires_at)| *expires_at > visit.now().timestamp_micros()).map(|(json, _)| json))
    }
}
