use deckle_entities::trash_item::{Column, Entity, Model};
use sea_orm::{EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};

use super::Item;
use crate::{
    Context, Listing, Result, Window,
    listing::{By, Sort},
    user,
};

/// The items within the caller's keys, latest first.
pub async fn list(ctx: &Context, window: &Window) -> Result<Listing<Item>> {
    ctx.caller().require_any_key()?;
    let query = Entity::find().filter(ctx.held(Column::SectionId)).into_query();
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "trash", columns, descending: true };
    let rows = sort.fetch(ctx, query, window, |row| Model::from_query_result(row, "")).await?;
    let names = user::names(ctx, rows.items.iter().filter_map(|row| row.user_id).collect()).await?;
    let name = |row: &Model| row.user_id.and_then(|id| names.get(&id)).cloned();
    rows.convert(|rows| Ok(rows.into_iter().map(|row| Item::new(ctx, row.clone(), name(&row))).collect()))
}
