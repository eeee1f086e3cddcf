//! The counters behind generated ids. They travel with a dump, so that the id of a purged page never names another.

use sea_orm::{ConnectionTrait, DbBackend, Statement};

use crate::{Context, Result};

/// The highest id that the table has given out, or 0.
pub async fn last_id(ctx: &Context, table: &'static str) -> Result<i64> {
    let backend = ctx.db.get_database_backend();
    let question = match backend {
        DbBackend::Sqlite => format!("SELECT seq FROM sqlite_sequence WHERE name = '{table}'"),
        // MySQL answers from a day-old cache when `information_schema` is asked.
        DbBackend::MySql => format!("SHOW CREATE TABLE {table}"),
        _ => format!("SELECT pg_sequence_last_value(pg_get_serial_sequence('{table}', 'id')::regclass)"),
    };
    let Some(answer) = ctx.db.query_one_raw(Statement::from_string(backend, question)).await? else { return Ok(0) };
    if backend != DbBackend::MySql {
        return Ok(answer.try_get_by_index::<Option<i64>>(0)?.unwrap_or(0));
    }
    let definition: String = answer.try_get_by_index(1)?;
    let next = definition.split_whitespace().find_map(|word| word.strip_prefix("AUTO_INCREMENT=")?.parse::<i64>().ok());
    Ok(next.map_or(0, |next| next - 1))
}

/// Makes the table's next id greater than `id`.
pub async fn pass(ctx: &Context, table: &'static str, id: i64) -> Result<()> {
    if last_id(ctx, table).await? >= id {
        return Ok(());
    }
    let statements = match ctx.db.get_database_backend() {
        DbBackend::Sqlite => vec![
            format!("DELETE FROM sqlite_sequence WHERE name = '{table}'"),
            format!("INSERT INTO sqlite_sequence (name, seq) VALUES ('{table}', {id})"),
        ],
        // `ALTER TABLE` would commit the transaction, so a blank row moves the counter.
        DbBackend::MySql => vec![
            "SET foreign_key_checks = 0".into(),
            format!("INSERT IGNORE INTO {table} (id) VALUES ({id})"),
            "SET foreign_key_checks = 1".into(),
            format!("DELETE FROM {table} WHERE id = {id}"),
        ],
        _ => vec![format!("SELECT setval(pg_get_serial_sequence('{table}', 'id'), {id})")],
    };
    for statement in statements {
        ctx.db.execute_unprepared(&statement).await?;
    }
    Ok(())
}
