//! Tables that behave alike on SQLite, PostgreSQL and MySQL.

use sea_orm_migration::{
    prelude::*,
    sea_orm::{DbBackend, Statement},
};

#[derive(Clone, Copy)]
pub enum Type {
    /// The generated primary key. Numbers are never used twice.
    Id,
    BigInt,
    Int,
    Enum,
    Bool,
    /// Up to so many characters, compared and ordered by code point.
    Chars(u32),
    Text,
}

pub struct NewTable {
    name: &'static str,
    columns: Vec<(&'static str, Type, bool)>,
    statement: TableCreateStatement,
    indexes: Vec<(String, IndexCreateStatement)>,
}

impl NewTable {
    pub fn new(name: &'static str) -> Self {
        // MySQL cannot roll a table back, so every step must bear being repeated after a crash.
        let statement = Table::create().table(name).if_not_exists().take();
        Self { name, columns: Vec::new(), statement, indexes: Vec::new() }
    }

    pub fn required(mut self, kind: Type, names: &[&'static str]) -> Self {
        self.columns.extend(names.iter().map(|name| (*name, kind, false)));
        self
    }

    pub fn nullable(mut self, kind: Type, names: &[&'static str]) -> Self {
        self.columns.extend(names.iter().map(|name| (*name, kind, true)));
        self
    }

    pub fn primary_key(mut self, columns: &[&'static str]) -> Self {
        let mut key = Index::create();
        for column in columns {
            key.col(*column);
        }
        self.statement.primary_key(&mut key);
        self
    }

    /// Rows go when the row of `owner` that `column` names is deleted.
    pub fn owned_by(mut self, column: &'static str, owner: &'static str) -> Self {
        let name = format!("{}_{column}_fk", self.name);
        let mut key = ForeignKey::create();
        key.name(name).from(self.name, column).to(owner, "id").on_delete(ForeignKeyAction::Cascade);
        self.statement.foreign_key(&mut key);
        self
    }

    pub fn index(self, label: &str, columns: &[&'static str]) -> Self {
        self.add_index(label, columns, Index::create())
    }

    pub fn unique(self, label: &str, columns: &[&'static str]) -> Self {
        self.add_index(label, columns, Index::create().unique().take())
    }

    fn add_index(mut self, label: &str, columns: &[&'static str], mut index: IndexCreateStatement) -> Self {
        let name = format!("{}_{label}", self.name);
        index.name(&name).table(self.name);
        for column in columns {
            index.col(*column);
        }
        self.indexes.push((name, index));
        self
    }

    pub async fn create(mut self, manager: &SchemaManager<'_>) -> Result<(), DbErr> {
        let backend = manager.get_database_backend();
        for (name, kind, nullable) in self.columns {
            let mut column = column(backend, name, kind);
            if !nullable {
                column.not_null();
            }
            self.statement.col(column);
        }
        if backend == DbBackend::MySql {
            self.statement.engine("InnoDB").character_set("utf8mb4").collate(exact_collation(manager).await?);
        }
        manager.create_table(self.statement).await?;
        for (name, index) in self.indexes {
            if !manager.has_index(self.name, &name).await? {
                manager.create_index(index).await?;
            }
        }
        Ok(())
    }
}

/// A column with a default is required, and one without is nullable.
pub async fn add_column(
    manager: &SchemaManager<'_>,
    table: &'static str,
    name: &'static str,
    kind: Type,
    default: Option<i64>,
) -> Result<(), DbErr> {
    if manager.has_column(table, name).await? {
        return Ok(());
    }
    let mut column = column(manager.get_database_backend(), name, kind);
    if let Some(default) = default {
        column.not_null().default(default);
    }
    manager.alter_table(Table::alter().table(table).add_column(column).take()).await
}

fn column(backend: DbBackend, name: &'static str, kind: Type) -> ColumnDef {
    let mut column = ColumnDef::new(name);
    match (kind, backend) {
        (Type::Id, DbBackend::Sqlite) => column.integer().auto_increment().primary_key(),
        (Type::Id, _) => column.big_integer().auto_increment().primary_key(),
        (Type::BigInt, _) => column.big_integer(),
        (Type::Int, _) => column.integer(),
        (Type::Enum, _) => column.small_integer(),
        (Type::Bool, _) => column.boolean(),
        (Type::Chars(length), DbBackend::Postgres) => column.custom(format!(r#"varchar({length}) COLLATE "C""#)),
        (Type::Chars(length), _) => column.string_len(length),
        (Type::Text, DbBackend::MySql) => column.custom("longtext"),
        (Type::Text, _) => column.text(),
    };
    column
}

/// `utf8mb4_bin` ignores trailing spaces, and the two servers name the collation that does not differently.
async fn exact_collation(manager: &SchemaManager<'_>) -> Result<&'static str, DbErr> {
    const MARIADB: &str = "utf8mb4_nopad_bin";
    let probe = Statement::from_string(DbBackend::MySql, format!("SHOW COLLATION LIKE '{MARIADB}'"));
    let found = manager.get_connection().query_one_raw(probe).await?;
    Ok(if found.is_some() { MARIADB } else { "utf8mb4_0900_bin" })
}
