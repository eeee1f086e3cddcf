//! Values between SQLite and sea-orm.
//!
//! Only a `MockDatabase` lets another crate make sea-orm's results. Its feature `proxy` is meant for that, but in 2.0.4
//! does not compile beside its sqlx drivers.

use std::{
    collections::{BTreeMap, HashMap},
    sync::LazyLock,
};

use rusqlite::types::{ToSqlOutput, ValueRef};
use sea_orm::{
    ColumnType, DbBackend, DbErr, ExecResult, MockDatabase, MockDatabaseTrait, MockExecResult, QueryResult, Statement,
    Value,
};

use super::{Failure, failed};

/// SQLite has one kind of integer, and sea-orm reads a value only as exactly the type that it has.
#[derive(Clone, Copy)]
enum Width {
    Bool,
    Small,
    Medium,
    /// Also that of whatever is computed, as in PostgreSQL's `COUNT`.
    Big,
}

/// By table and column, where it is not `Big`.
static WIDTHS: LazyLock<HashMap<&str, HashMap<&str, Width>>> = LazyLock::new(|| {
    let width = |(name, definition): (&'static str, sea_orm::ColumnDef)| match definition.get_column_type() {
        ColumnType::Boolean => Some((name, Width::Bool)),
        ColumnType::SmallInteger => Some((name, Width::Small)),
        ColumnType::Integer => Some((name, Width::Medium)),
        _ => None,
    };
    let shapes = deckle_entities::shapes().into_iter();
    shapes.map(|shape| (shape.table, shape.columns.into_iter().filter_map(width).collect())).collect()
});

pub(super) fn parameter(value: &Value) -> Result<ToSqlOutput<'_>, DbErr> {
    let integer = |number: Option<i64>| number.map(ValueRef::Integer);
    let value = match value {
        Value::Bool(it) => integer(it.map(Into::into)),
        Value::TinyInt(it) => integer(it.map(Into::into)),
        Value::SmallInt(it) => integer(it.map(Into::into)),
        Value::Int(it) => integer(it.map(Into::into)),
        Value::BigInt(it) => integer(*it),
        Value::Unsigned(it) => integer(it.map(Into::into)),
        Value::BigUnsigned(it) => integer(it.map(i64::try_from).transpose().map_err(failed)?),
        Value::Double(it) => it.map(ValueRef::Real),
        Value::String(it) => it.as_deref().map(ValueRef::from),
        Value::Bytes(it) => it.as_deref().map(ValueRef::Blob),
        _ => return Err(failed("a statement has a value of a type that no table holds")),
    };
    Ok(ToSqlOutput::Borrowed(value.unwrap_or(ValueRef::Null)))
}

pub(super) fn all(prepared: &mut rusqlite::Statement<'_>) -> Result<Vec<QueryResult>, Failure> {
    let describe = |(index, column): (usize, rusqlite::ColumnMetadata<'_>)| {
        let width = || WIDTHS.get(column.table_name()?)?.get(column.origin_name()?).copied();
        // A row is indexed in the order of its names, so each value also gets one that sorts by its place.
        let place = String::from_iter(['\0', char::from_u32(index as u32).unwrap_or_default()]);
        (place, column.name().to_owned(), width().unwrap_or(Width::Big))
    };
    let columns: Vec<_> = prepared.columns_with_metadata().enumerate().map(describe).collect();
    let (mut rows, mut read) = (prepared.raw_query(), Vec::new());
    while let Some(row) = rows.next()? {
        let mut values = Vec::with_capacity(2 * columns.len());
        for (index, (place, name, width)) in columns.iter().enumerate() {
            let value = value(row.get_ref(index)?, *width).map_err(Failure::Other)?;
            values.extend([(place.clone(), value.clone()), (name.clone(), value)]);
        }
        read.push(BTreeMap::from_iter(values));
    }
    MockDatabase::new(DbBackend::Sqlite).append_query_results([read]).query(0, no_statement()).map_err(Failure::Other)
}

pub(super) fn outcome(last_insert_id: u64, rows_affected: u64) -> Result<ExecResult, DbErr> {
    let result = MockExecResult { last_insert_id, rows_affected };
    MockDatabase::new(DbBackend::Sqlite).append_exec_results([result]).execute(0, no_statement())
}

fn no_statement() -> Statement {
    Statement::from_string(DbBackend::Sqlite, "")
}

fn value(stored: ValueRef<'_>, width: Width) -> Result<Value, DbErr> {
    Ok(match (stored, width) {
        (ValueRef::Null, _) => Value::BigInt(None),
        (ValueRef::Integer(number), Width::Bool) => (number != 0).into(),
        (ValueRef::Integer(number), Width::Small) => i16::try_from(number).map_err(failed)?.into(),
        (ValueRef::Integer(number), Width::Medium) => i32::try_from(number).map_err(failed)?.into(),
        (ValueRef::Integer(number), Width::Big) => number.into(),
        (ValueRef::Real(number), _) => number.into(),
        (ValueRef::Text(bytes), _) => str::from_utf8(bytes).map_err(failed)?.into(),
        (ValueRef::Blob(bytes), _) => bytes.to_vec().into(),
    })
}
