//! A request's writes to the store, which wait for a transaction.

use std::{collections::BTreeMap, sync::Arc};

use crate::store::Db;
use deckle_entities::plugin_value::{Column, Entity, Model};
use deckle_entities::{change, state};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use crate::{Diagnostic, Error, Result, Severity, plugin::Visit, store};

/// With the largest value, this bounds the memory that a request's writes take.
const MOST_KEYS: usize = 256;

/// A plug-in, a user and a key.
pub(super) type Place = (String, i64, String);

#[derive(Clone)]
pub(crate) enum Edit {
    Set {
        json: String,
        expires_at: i64,
    },
    /// Leaves the value alone, since another request may have changed it.
    Renew {
        expires_at: i64,
    },
    Remove,
}

pub(crate) type Pending = BTreeMap<Place, Edit>;

impl Visit {
    pub(super) fn edit_store(&self, place: Place, edit: Edit) -> Result<()> {
        let mut state = self.state();
        if state.is_request && state.stored.len() >= MOST_KEYS && !state.stored.contains_key(&place) {
            return Err(Error::internal(format!("one request may write at most {MOST_KEYS} keys of the store")));
        }
        match (state.stored.get_mut(&place), edit) {
            (Some(Edit::Set { expires_at, .. }), Edit::Renew { expires_at: renewed }) => *expires_at = renewed,
            (_, edit) => drop(state.stored.insert(place, edit)),
        }
        Ok(())
    }

    /// Writes what no transaction of the request has taken along.
    pub(crate) async fn flush_store(self: &Arc<Self>) -> Result<()> {
        if self.is_dry_run() || self.state().stored.is_empty() || store::Store::lent().is_some() {
            return Ok(());
        }
        Box::pin(async { self.cms.begin(true, self.clone()).await?.commit().await }).await
    }

    /// As `flush_store`, for a request whose answer stands whatever happens.
    pub(crate) async fn flush_store_or_report(self: &Arc<Self>) {
        if let Err(cause) = self.flush_store().await {
            let message = "What plug-ins wrote to their store could not be saved.";
            tracing::error!(request_id = self.client().request_id, %cause, "{message}");
            self.report(Diagnostic::new(Severity::Error, message));
        }
    }
}

/// Lasts as long as a write transaction. Unless it is settled, it takes back the writes that were made meanwhile.
pub(crate) struct Tentative {
    visit: Arc<Visit>,
    /// What is pending once the transaction has ended.
    remaining: Pending,
}

impl Tentative {
    pub fn begin(visit: &Arc<Visit>) -> Self {
        Self { visit: visit.clone(), remaining: visit.state().stored.clone() }
    }

    /// Lets the rest of a dry run read the writes as if they had been committed.
    pub fn pretend(&mut self) {
        self.remaining = self.visit.state().stored.clone();
    }

    /// Commits the transaction with all of the request's writes in it.
    pub async fn commit(
        mut self,
        db: Db,
        state: state::Model,
        changes: Vec<change::Model>,
        sociable: bool,
    ) -> Result<()> {
        // All that a dry run commits is the count of a wrong password.
        if self.visit.is_dry_run() {
            self.pretend();
            return db.commit(state, changes, sociable).await;
        }
        let edits = std::mem::take(&mut self.visit.state().stored);
        // The next writer reads the store outside its transaction, and must find these there.
        let sociable = sociable && edits.is_empty();
        if !edits.is_empty() {
            write(&db, edits, self.visit.now().timestamp_micros()).await?;
        }
        db.commit(state, changes, sociable).await?;
        self.remaining.clear();
        Ok(())
    }
}

impl Drop for Tentative {
    fn drop(&mut self) {
        self.visit.state().stored = std::mem::take(&mut self.remaining);
    }
}

async fn write(db: &Db, edits: Pending, now: i64) -> Result<()> {
    let mut rows = Vec::new();
    for ((plugin, user_id, name), edit) in edits {
        let row = [Column::Plugin.eq(&plugin), Column::UserId.eq(user_id), Column::Name.eq(&name)];
        let row = row.into_iter().fold(sea_orm::Condition::all(), sea_orm::Condition::add);
        if let Edit::Renew { expires_at } = edit {
            Entity::update_many().col_expr(Column::ExpiresAt, Expr::value(expires_at)).filter(row).exec(db).await?;
            continue;
        }
        Entity::delete_many().filter(row).exec(db).await?;
        if let Edit::Set { json, expires_at } = edit {
            rows.push(Model { plugin, user_id, name, json, expires_at });
        }
    }
    // A few at a time, to stay within the packet size of a MySQL server.
    for some in rows.chunks(32) {
        store::insert_all(db, some.to_vec()).await?;
    }
    delete_expired(db, now).await.map(drop)
}

/// Tells how many values there were.
pub(super) async fn delete_expired(db: &impl sea_orm::ConnectionTrait, now: i64) -> Result<u64> {
    Ok(Entity::delete_many().filter(Column::ExpiresAt.lte(now)).exec(db).await?.rows_affected)
}
