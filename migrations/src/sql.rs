//! Tables, columns and indexes in each database's dialect.

use sea_orm_migration::{
    sea_orm::DbBackend,
    sea_query::{self, ColumnDef, ForeignKey, ForeignKeyAction},
};

use crate::{Column, Index, Table, Type};

impl Table {
    /// Without its indexes. Only MySQL takes a `collation`.
    pub(crate) fn creation(&self, backend: DbBackend, collation: Option<&str>) -> String {
        let mut statement = sea_query::Table::create().table(self.name).if_not_exists().take();
        for column in &self.columns {
            statement.col(column.definition(backend));
        }
        if !self.given_key.is_empty() {
            let mut key = sea_query::Index::create();
            for column in &self.given_key {
                key.col(*column);
            }
            statement.primary_key(&mut key);
        }
        for &(column, owner) in &self.owners {
            let mut key = ForeignKey::create();
            key.name(format!("{}_{column}_fk", self.name)).from(self.name, column).to(owner, "id");
            statement.foreign_key(key.on_delete(ForeignKeyAction::Cascade));
        }
        if let Some(collation) = collation {
            statement.engine("InnoDB").character_set("utf8mb4").collate(collation);
        }
        backend.build(&statement).to_string()
    }
}

impl Index {
    /// The statement that creates it.
    pub fn creation(&self, table: &'static str, backend: DbBackend) -> String {
        let mut index = sea_query::Index::create();
        index.name(&self.name).table(table);
        for column in &self.columns {
            index.col(*column);
        }
        if self.unique {
            index.unique();
        }
        backend.build(&index).to_string()
    }
}

impl Column {
    pub(crate) fn addition(&self, table: &'static str, backend: DbBackend) -> String {
        backend.build(sea_query::Table::alter().table(table).add_column(self.definition(backend))).to_string()
    }

    fn definition(&self, backend: DbBackend) -> ColumnDef {
        let mut column = ColumnDef::new(self.name);
        match (self.kind, backend) {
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
        if !self.nullable {
            column.not_null();
        }
        if let Some(default) = self.default {
            column.default(default);
        }
        column
    }
}
