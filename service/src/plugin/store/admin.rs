//! The plug-ins' stores, as admins see them.

use deckle_entities::plugin_value::{Column, Entity, Model, SHARED};
use sea_orm::{ColumnTrait, Condition, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};
use serde_json::Value;

use super::pending::delete_expired;
use crate::{
    Caller, Cms, Context, Error, Listing, Result, Time, Window, clock,
    listing::{By, Sort},
    validate::{self, Faults},
};

#[derive(Clone)]
pub struct StoredValue {
    pub plugin: String,
    pub user_id: Option<i64>,
    pub key: String,
    pub value: Value,
    pub expires_at: Time,
}

/// What is left out matches everything.
pub struct Filter {
    pub plugin: Option<String>,
    pub key: Option<String>,
    pub user: Option<String>,
}

impl Filter {
    fn condition(self, ctx: &Context) -> Result<Condition> {
        ctx.caller().require_admin()?;
        let mut faults = Faults::default();
        for (field, text) in [("plugin", &self.plugin), ("key", &self.key)] {
            faults.text(field, text.as_deref().unwrap_or_default(), super::LONGEST_KEY);
        }
        faults.finish()?;
        let user = self.user.map(|id| Column::UserId.is_in(validate::id(&id).filter(|id| *id != SHARED)));
        Ok(Condition::all()
            .add(Column::ExpiresAt.gt(ctx.now))
            .add_option(self.plugin.map(|plugin| Column::Plugin.eq(plugin)))
            .add_option(self.key.map(|key| Column::Name.eq(key)))
            .add_option(user))
    }
}

/// By plug-in, user and key.
pub async fn list(ctx: &Context, filter: Filter, window: &Window) -> Result<Listing<StoredValue>> {
    let query = Entity::find().filter(filter.condition(ctx)?).into_query();
    ctx.visit().forbid_caching();
    let columns = vec![
        By::Text(Expr::col(Column::Plugin), |row: &Model| &row.plugin),
        By::Number(Expr::col(Column::UserId), |row: &Model| row.user_id),
        By::Text(Expr::col(Column::Name), |row: &Model| &row.name),
    ];
    let sort = Sort { name: "stored values", columns, descending: false };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    rows.convert(|rows| rows.into_iter().map(shown).collect())
}

fn shown(row: Model) -> Result<StoredValue> {
    Ok(StoredValue {
        value: serde_json::from_str(&row.json).map_err(Error::internal)?,
        plugin: row.plugin,
        user_id: (row.user_id != SHARED).then_some(row.user_id),
        key: row.name,
        expires_at: clock::from_stored(row.expires_at),
    })
}

/// Tells how many values there were.
pub async fn clear(ctx: &Context, filter: Filter) -> Result<u64> {
    let cleared = Entity::delete_many().filter(filter.condition(ctx)?).exec(&ctx.db).await?.rows_affected;
    delete_expired(&ctx.db, ctx.now).await?;
    Ok(cleared)
}

/// Tells how many values had expired.
pub async fn purge_expired(cms: &Cms) -> Result<u64> {
    let ctx = cms.write_as(Caller::Operator).await?;
    let purged = delete_expired(&ctx.db, ctx.now).await?;
    ctx.commit().await.map(|()| purged)
}

/// A user's values go with them.
pub(crate) async fn forget_user(ctx: &Context, user_id: i64) -> Result<()> {
    Entity::delete_many().filter(Column::UserId.eq(user_id)).exec(&ctx.db).await?;
    Ok(())
}
