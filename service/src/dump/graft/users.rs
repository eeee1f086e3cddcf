//! A section's members come with it. Its authors are the users here who have their logins.

use std::collections::HashMap;

use deckle_entities::user::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::Graft;
use crate::{Action, Context, Result, Role, change::Entry, dump::upgrade, store};

#[derive(Default)]
pub struct Users {
    /// By their ids in the dump, those who have not been looked for yet.
    waiting: HashMap<i64, Model>,
    found: HashMap<i64, i64>,
    pub created: usize,
}

impl Users {
    /// One who is unknown here is created to keep their name, without a password or any right.
    pub async fn author(&mut self, ctx: &Context, old: Option<i64>) -> Result<Option<i64>> {
        let Some(old) = old else { return Ok(None) };
        if let Some(row) = self.waiting.remove(&old) {
            self.add(ctx, Model { role: Role::Editor, password_hash: None, ..row }).await?;
        }
        Ok(self.found.get(&old).copied())
    }

    async fn add(&mut self, ctx: &Context, mut row: Model) -> Result<()> {
        let (old, in_realm) = (row.id, Entity::find().filter(Column::Realm.eq(row.realm)));
        match in_realm.filter(Column::LoginKey.eq(&row.login_key)).one(&ctx.db).await? {
            Some(present) => row.id = present.id,
            None => {
                row.id = store::insert(&ctx.db, row.clone()).await?;
                ctx.record(Entry::user(Action::UserCreated, &row));
                self.created += 1;
            }
        }
        self.found.insert(old, row.id);
        Ok(())
    }
}

impl Graft<'_> {
    pub(super) async fn add_members(&mut self) -> Result<()> {
        for batch in upgrade::models(self.source, Entity) {
            for row in batch? {
                if row.role != Role::Member {
                    self.users.waiting.insert(row.id, row);
                } else if let Some(realm) = self.sections.get(Some(row.realm)) {
                    self.users.add(self.ctx, Model { realm, ..row }).await?;
                }
            }
        }
        Ok(())
    }
}
