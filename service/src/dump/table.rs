//! The tables as a dump sees them: columns of texts, whole numbers and booleans, taken from the entities.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, ColumnType, ConnectionTrait, DbBackend, EntityTrait, IdenStatic, Iterable,
    PrimaryKeyToColumn, PrimaryKeyTrait, QueryResult, Statement, TryIntoModel, Value,
    sea_query::{Expr, ExprTrait, Order, Query},
};
use serde_json::Value as Json;

use super::{Row, malformed};
use crate::{Code, Context, Error, Result, text::quote};

/// What one statement carries, well under every database's limits.
const STATEMENT_BYTES: usize = 2 << 20;
const STATEMENT_ROWS: usize = 500;

#[derive(Clone, Copy)]
enum Kind {
    Bool,
    Small,
    Int,
    Big,
    Text,
}

struct Column {
    name: &'static str,
    kind: Kind,
    is_nullable: bool,
}

pub struct Table {
    pub name: &'static str,
    /// Whether the database numbers its rows.
    pub has_ids: bool,
    columns: Vec<Column>,
    key: Vec<&'static str>,
}

/// How far a reading of a table has come.
pub struct Cursor {
    filter: Option<Expr>,
    after: Option<Expr>,
    /// None at the end.
    limit: Option<usize>,
}

impl Cursor {
    pub fn new(filter: Option<Expr>) -> Self {
        Self { filter, after: None, limit: Some(32) }
    }
}

impl Column {
    fn read(&self, found: &QueryResult, index: usize) -> Result<Json> {
        Ok(match self.kind {
            Kind::Bool => found.try_get_by_index::<Option<bool>>(index)?.into(),
            Kind::Small => found.try_get_by_index::<Option<i16>>(index)?.into(),
            Kind::Int => found.try_get_by_index::<Option<i32>>(index)?.into(),
            Kind::Big => found.try_get_by_index::<Option<i64>>(index)?.into(),
            Kind::Text => found.try_get_by_index::<Option<String>>(index)?.into(),
        })
    }

    /// None for what does not fit the column.
    fn value(&self, json: Json) -> Option<Value> {
        Some(match (self.kind, json) {
            (_, Json::Null) if !self.is_nullable => return None,
            (Kind::Bool, Json::Null) => Value::Bool(None),
            (Kind::Small, Json::Null) => Value::SmallInt(None),
            (Kind::Int, Json::Null) => Value::Int(None),
            (Kind::Big, Json::Null) => Value::BigInt(None),
            (Kind::Text, Json::Null) => Value::String(None),
            (Kind::Bool, json) => json.as_bool()?.into(),
            (Kind::Small, json) => i16::try_from(json.as_i64()?).ok()?.into(),
            (Kind::Int, json) => i32::try_from(json.as_i64()?).ok()?.into(),
            (Kind::Big, json) => json.as_i64()?.into(),
            (Kind::Text, Json::String(text)) => text.into(),
            (Kind::Text, _) => return None,
        })
    }
}

impl Table {
    pub fn of<E: EntityTrait>(entity: E) -> Self {
        let describe = |column: E::Column| {
            let definition = column.def();
            let kind = match definition.get_column_type() {
                ColumnType::Boolean => Kind::Bool,
                ColumnType::SmallInteger => Kind::Small,
                ColumnType::Integer => Kind::Int,
                ColumnType::BigInteger => Kind::Big,
                _ => Kind::Text,
            };
            Column { name: column.as_str(), kind, is_nullable: definition.is_null() }
        };
        Self {
            name: entity.table_name(),
            has_ids: E::PrimaryKey::auto_increment(),
            columns: E::Column::iter().map(describe).collect(),
            key: E::PrimaryKey::iter().map(|key| key.into_column().as_str()).collect(),
        }
    }

    pub fn column_names(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().map(|column| column.name)
    }

    pub async fn count(&self, ctx: &Context, filter: Option<Expr>) -> Result<usize> {
        let query = Query::select().expr(Expr::cust("COUNT(*)")).from(self.name).and_where_option(filter).take();
        let count = ctx.db.query_one(&query).await?.map(|row| row.try_get_by_index::<i64>(0)).transpose()?;
        Ok(count.unwrap_or_default() as usize)
    }

    /// The next rows in the order of their keys, or none at the end. The larger they are, the fewer come at once.
    pub async fn next(&self, ctx: &Context, cursor: &mut Cursor) -> Result<Option<Vec<Row>>> {
        let Some(limit) = cursor.limit else { return Ok(None) };
        let query = Query::select()
            .columns(self.column_names())
            .from(self.name)
            .and_where_option(cursor.filter.clone())
            .and_where_option(cursor.after.take())
            .order_by_columns(self.key.iter().map(|name| (*name, Order::Asc)))
            .limit(limit as u64)
            .take();
        let read = |found: QueryResult| -> Result<Row> {
            let cells = self.columns.iter().enumerate();
            cells.map(|(index, column)| Ok((column.name.to_owned(), column.read(&found, index)?))).collect()
        };
        let rows = ctx.db.query_all(&query).await?.into_iter().map(read).collect::<Result<Vec<_>>>()?;
        let bytes = rows.iter().map(bytes_of).sum::<usize>().max(1);
        cursor.after = rows.last().filter(|_| rows.len() == limit).and_then(|last| self.beyond(last));
        cursor.limit = cursor.after.is_some().then(|| (limit * STATEMENT_BYTES / bytes).clamp(1, STATEMENT_ROWS));
        Ok(Some(rows))
    }

    /// Spelt out, since MySQL reads the whole table to compare two tuples.
    fn beyond(&self, row: &Row) -> Option<Expr> {
        let mut condition: Option<Expr> = None;
        for name in self.key.iter().copied().rev() {
            let value = self.columns.iter().find(|column| column.name == name)?.value(row.get(name)?.clone())?;
            let is_greater = Expr::col(name).gt(value.clone());
            condition = Some(match condition {
                None => is_greater,
                Some(rest) => Expr::col(name).gte(value).and(is_greater.or(rest)),
            });
        }
        condition
    }

    /// In the order of the columns. One that the row lacks is null.
    fn values(&self, mut row: Row) -> Result<Vec<Value>> {
        let mut take = |column: &Column| {
            let misfit = || malformed(format_args!("a row of {} has no valid {}", self.name, column.name));
            column.value(row.swap_remove(column.name).unwrap_or_default()).ok_or_else(misfit)
        };
        let values = self.columns.iter().map(&mut take).collect::<Result<_>>()?;
        match row.keys().next() {
            Some(unknown) => Err(malformed(format_args!("{} has no column {}", self.name, quote(unknown)))),
            None => Ok(values),
        }
    }

    /// Inserts rows that bring their own keys.
    pub async fn insert(&self, ctx: &Context, rows: Vec<Row>) -> Result<()> {
        let mut rows = rows.into_iter().peekable();
        while rows.peek().is_some() {
            let (mut statement, mut count, mut bytes) = (Query::insert(), 0, 0);
            statement.into_table(self.name).columns(self.column_names());
            while let Some(row) =
                rows.next_if(|row| count == 0 || (count < STATEMENT_ROWS && bytes + bytes_of(row) <= STATEMENT_BYTES))
            {
                (count, bytes) = (count + 1, bytes + bytes_of(&row));
                statement.values(self.values(row)?.into_iter().map(Expr::val)).map_err(Error::internal)?;
            }
            if bytes > STATEMENT_BYTES {
                self.require_room(ctx, bytes).await?;
            }
            let failed = |error| Error::internal(format!("cannot write to the table {}: {error}", self.name));
            ctx.db.execute(&statement).await.map_err(failed)?;
        }
        Ok(())
    }

    /// MySQL would only hang up.
    async fn require_room(&self, ctx: &Context, bytes: usize) -> Result<()> {
        if ctx.db.get_database_backend() != DbBackend::MySql {
            return Ok(());
        }
        let question = format!("SELECT 1 FROM DUAL WHERE @@max_allowed_packet > {bytes} + 1024");
        if ctx.db.query_one_raw(Statement::from_string(DbBackend::MySql, question)).await?.is_some() {
            return Ok(());
        }
        let (table, megabytes) = (self.name, (bytes >> 20) + 2);
        let message = format!("a row of {table} is too large: set the database's max_allowed_packet to {megabytes}M");
        Err(Error::new(Code::LimitExceeded, message))
    }
}

fn bytes_of(row: &Row) -> usize {
    row.values().map(|value| value.as_str().map_or(0, str::len) + 16).sum()
}

/// The row as its entity's model.
pub fn model<E>(entity: E, table: &Table, row: Row) -> Result<E::Model>
where
    E: EntityTrait,
    E::ActiveModel: TryIntoModel<E::Model>,
{
    let misfit = |error| malformed(format_args!("a row of {} is not valid: {error}", entity.table_name()));
    let mut active = <E::ActiveModel as ActiveModelTrait>::default();
    for (column, value) in E::Column::iter().zip(table.values(row)?) {
        active.try_set(column, value).map_err(misfit)?;
    }
    active.try_into_model().map_err(misfit)
}

/// The model as a row.
pub fn row<M: sea_orm::ModelTrait>(model: &M) -> Row {
    let cell = |column: <M::Entity as EntityTrait>::Column| {
        let json = match model.get(column) {
            Value::Bool(value) => value.into(),
            Value::SmallInt(value) => value.into(),
            Value::Int(value) => value.into(),
            Value::BigInt(value) => value.into(),
            Value::String(value) => value.into(),
            _ => Json::Null,
        };
        (column.as_str().to_owned(), json)
    };
    <M::Entity as EntityTrait>::Column::iter().map(cell).collect()
}
