use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, EntityTrait, IntoActiveModel, Iterable, ModelTrait,
    PrimaryKeyToColumn, PrimaryKeyTrait, QueryFilter,
    sea_query::{Expr, ExprTrait, IntoColumnRef},
};

use crate::Result;

type Active<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;
type Key<M> = <<M as ModelTrait>::Entity as EntityTrait>::PrimaryKey;

/// Inserts the row under a new id, and returns that.
pub async fn insert<M>(db: &impl ConnectionTrait, row: M) -> Result<i64>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    Key<M>: PrimaryKeyTrait<ValueType = i64>,
{
    let mut active = row.into_active_model();
    for key in Key::<M>::iter() {
        active.not_set(key.into_column());
    }
    Ok(M::Entity::insert(active).exec(db).await?.last_insert_id)
}

/// Inserts rows that bring their own keys.
pub async fn insert_all<M>(db: &impl ConnectionTrait, rows: Vec<M>) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
{
    // Well under every database's limit on the parameters of one statement.
    for chunk in rows.chunks(500) {
        let active: Vec<_> = chunk.iter().cloned().map(M::into_active_model).collect();
        M::Entity::insert_many(active).exec_without_returning(db).await?;
    }
    Ok(())
}

/// Writes the columns that differ, and tells whether there were any.
pub async fn update<M: ModelTrait>(db: &impl ConnectionTrait, before: &M, after: &M) -> Result<bool> {
    let mut statement = M::Entity::update_many();
    let mut changed = false;
    for column in <M::Entity as EntityTrait>::Column::iter() {
        let value = after.get(column);
        if value != before.get(column) {
            statement = statement.col_expr(column, Expr::value(value));
            changed = true;
        }
    }
    for key in Key::<M>::iter().map(PrimaryKeyToColumn::into_column) {
        statement = statement.filter(key.eq(before.get(key)));
    }
    if changed {
        statement.exec(db).await?;
    }
    Ok(changed)
}

/// `column IN (ids)`, for any number of ids.
pub fn among(column: impl IntoColumnRef, ids: impl IntoIterator<Item = i64>) -> Expr {
    let mut ids: Vec<_> = ids.into_iter().collect();
    ids.sort_unstable();
    ids.dedup();
    let column = Expr::col(column);
    match ids.last() {
        None => Expr::cust("1 = 0"),
        // Padding to a power of two keeps the number of distinct prepared statements small.
        Some(&last) if ids.len() <= 128 => {
            ids.resize(ids.len().next_power_of_two(), last);
            column.is_in(ids)
        }
        Some(_) => {
            let list: Vec<_> = ids.iter().map(i64::to_string).collect();
            column.is_in([Expr::cust(list.join(","))])
        }
    }
}
