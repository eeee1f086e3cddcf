//! What a migration does, and which of that a database still needs.

use sea_orm_migration::{
    MigrationName, MigrationTrait, SchemaManager,
    async_trait::async_trait,
    sea_orm::{ConnectionTrait, DbBackend, DbErr, Statement},
    sea_query::{Asterisk, Query},
};

use crate::{Column, Index, Table, Type};

const STATISTICS: &str = "sqlite_stat1";

pub struct Migration {
    pub name: &'static str,
    pub(crate) steps: Vec<Step>,
}

pub enum Step {
    Create(Table),
    AddColumn(&'static str, Column),
    AddIndex(&'static str, Index),
    /// Rows of `sqlite_stat1` for SQLite's planner, unless `ANALYZE` has given it some.
    Statistics(&'static str),
    /// Gives an empty table a row with these columns and values.
    FirstRow(&'static str, &'static [(&'static str, i64)]),
}

impl Step {
    /// A column with a default is required, and one without is nullable.
    pub(crate) fn add_column(table: &'static str, name: &'static str, kind: Type, default: Option<i64>) -> Self {
        Self::AddColumn(table, Column { name, kind, nullable: default.is_none(), default })
    }

    pub(crate) fn add_index(table: &'static str, label: &str, columns: &[&'static str]) -> Self {
        Self::AddIndex(table, Index { name: format!("{table}_{label}"), columns: columns.into(), unique: false })
    }
}

impl Migration {
    /// Its SQL, without what the database already has. MySQL cannot roll a table back, so a migration that was
    /// killed there is half done.
    pub async fn statements(&self, manager: &SchemaManager<'_>) -> Result<Vec<String>, DbErr> {
        let (backend, collation) = (manager.get_database_backend(), exact_collation(manager).await?);
        let mut statements = Vec::new();
        for step in &self.steps {
            match step {
                Step::Create(table) => {
                    if !manager.has_table(table.name).await? {
                        statements.push(table.creation(backend, collation));
                    }
                    for index in &table.indexes {
                        if !manager.has_index(table.name, &index.name).await? {
                            statements.push(index.creation(table.name, backend));
                        }
                    }
                }
                Step::AddColumn(table, column) => {
                    if !manager.has_column(table, column.name).await? {
                        statements.push(column.addition(table, backend));
                    }
                }
                Step::AddIndex(table, index) => {
                    if !manager.has_index(table, &index.name).await? {
                        statements.push(index.creation(table, backend));
                    }
                }
                Step::Statistics(rows) if backend == DbBackend::Sqlite => {
                    if !manager.has_table(STATISTICS).await? {
                        // The only way to create that table.
                        statements.push("ANALYZE sqlite_schema".into());
                    }
                    if !has_row(manager, STATISTICS).await? {
                        statements.push(format!("INSERT INTO {STATISTICS} (tbl, idx, stat) VALUES {rows}"));
                    }
                }
                Step::Statistics(_) => {}
                Step::FirstRow(table, row) => {
                    if !has_row(manager, table).await? {
                        let mut insert = Query::insert();
                        insert.into_table(*table).columns(row.iter().map(|(column, _)| *column));
                        insert.values_panic(row.iter().map(|(_, value)| (*value).into()));
                        statements.push(backend.build(&insert).to_string());
                    }
                }
            }
        }
        Ok(statements)
    }
}

impl MigrationName for Migration {
    fn name(&self) -> &str {
        self.name
    }
}

#[async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for statement in self.statements(manager).await? {
            manager.get_connection().execute_unprepared(&statement).await?;
        }
        Ok(())
    }
}

async fn has_row(manager: &SchemaManager<'_>, table: &'static str) -> Result<bool, DbErr> {
    let any = Query::select().column(Asterisk).from(table).limit(1).take();
    Ok(manager.has_table(table).await? && manager.get_connection().query_one(&any).await?.is_some())
}

/// MySQL's `utf8mb4_bin` ignores trailing spaces, and the two servers name the collation that does not differently.
async fn exact_collation(manager: &SchemaManager<'_>) -> Result<Option<&'static str>, DbErr> {
    const MARIADB: &str = "utf8mb4_nopad_bin";
    if manager.get_database_backend() != DbBackend::MySql {
        return Ok(None);
    }
    let probe = Statement::from_string(DbBackend::MySql, format!("SHOW COLLATION LIKE '{MARIADB}'"));
    let found = manager.get_connection().query_one_raw(probe).await?;
    Ok(Some(if found.is_some() { MARIADB } else { "utf8mb4_0900_bin" }))
}
