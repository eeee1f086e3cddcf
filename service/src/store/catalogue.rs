//! The tables that a database has, as it describes them itself.

use std::collections::BTreeMap;

use deckle_migrations::Type;
use sea_orm::{ConnectionTrait, DbBackend, Statement};

use super::Store;
use crate::Result;

#[derive(Default)]
pub struct FoundTable {
    pub columns: BTreeMap<String, FoundColumn>,
    pub key: Vec<String>,
    /// By name, without the primary key's.
    pub indexes: BTreeMap<String, FoundIndex>,
    /// The columns whose foreign keys cascade, each with the table that it refers to.
    pub owners: Vec<(String, String)>,
}

pub struct FoundColumn {
    /// In the words of [`type_name`].
    pub kind: String,
    pub nullable: bool,
}

#[derive(Default)]
pub struct FoundIndex {
    pub columns: Vec<String>,
    pub unique: bool,
}

/// Each gives four texts. Columns: the table, the name, the type, and YES if it may be null. Indexes, by the order of
/// their columns: the table, the name, a column, and PRIMARY or UNIQUE if so. Foreign keys: the table, the column, the
/// other table, and what a deletion there does.
struct Queries {
    columns: &'static str,
    indexes: &'static str,
    foreign_keys: &'static str,
}

const SQLITE: Queries = Queries {
    columns: r#"SELECT t.name, c.name, CASE WHEN c.type LIKE '%int%' THEN 'integer' ELSE lower(c.type) END,
            CASE WHEN c."notnull" THEN 'NO' ELSE 'YES' END
        FROM sqlite_master t, pragma_table_info(t.name) c
        WHERE t.type = 'table' AND t.rootpage > 0 AND t.name NOT LIKE 'sqlite!_%' ESCAPE '!'"#,
    indexes: r#"SELECT t.name, i.name, coalesce(c.name, ''), CASE WHEN i."unique" THEN 'UNIQUE' ELSE '' END, c.seqno
        FROM sqlite_master t, pragma_index_list(t.name) i, pragma_index_info(i.name) c
        WHERE t.type = 'table' AND t.rootpage > 0 AND i.origin <> 'pk'
        UNION ALL SELECT t.name, '', c.name, 'PRIMARY', c.pk FROM sqlite_master t, pragma_table_info(t.name) c
        WHERE t.type = 'table' AND t.rootpage > 0 AND c.pk > 0 ORDER BY 5"#,
    foreign_keys: r#"SELECT t.name, k."from", k."table", k.on_delete
        FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND t.rootpage > 0"#,
};

const POSTGRES: Queries = Queries {
    columns: r#"SELECT t.relname::text, c.attname::text,
            format_type(c.atttypid, c.atttypmod) || CASE WHEN o.collname = 'C' THEN ' collate C' ELSE '' END,
            CASE WHEN c.attnotnull THEN 'NO' ELSE 'YES' END
        FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace JOIN pg_attribute c ON c.attrelid = t.oid
        LEFT JOIN pg_collation o ON o.oid = c.attcollation
        WHERE s.nspname = current_schema() AND t.relkind IN ('r', 'p') AND c.attnum > 0 AND NOT c.attisdropped"#,
    indexes: "SELECT t.relname::text, i.relname::text, coalesce(c.attname::text, ''),
            CASE WHEN x.indisprimary THEN 'PRIMARY' WHEN x.indisunique THEN 'UNIQUE' ELSE '' END
        FROM pg_index x JOIN pg_class t ON t.oid = x.indrelid JOIN pg_class i ON i.oid = x.indexrelid
        JOIN pg_namespace s ON s.oid = t.relnamespace
        CROSS JOIN LATERAL unnest(x.indkey::int2[]) WITH ORDINALITY AS part(number, place)
        LEFT JOIN pg_attribute c ON c.attrelid = t.oid AND c.attnum = part.number
        WHERE s.nspname = current_schema() AND x.indisvalid ORDER BY part.place",
    foreign_keys: "SELECT t.relname::text, c.attname::text, o.relname::text,
            CASE WHEN k.confdeltype = 'c' THEN 'CASCADE' ELSE '' END
        FROM pg_constraint k JOIN pg_class t ON t.oid = k.conrelid JOIN pg_class o ON o.oid = k.confrelid
        JOIN pg_namespace s ON s.oid = t.relnamespace
        JOIN pg_attribute c ON c.attrelid = t.oid AND c.attnum = k.conkey[1]
        WHERE s.nspname = current_schema() AND k.contype = 'f'",
};

// MySQL gives some of these as bytes unless they are cast.
const MYSQL: Queries = Queries {
    columns: "SELECT CAST(table_name AS CHAR), CAST(column_name AS CHAR),
            CAST(CONCAT(IF(data_type = 'varchar' OR column_type LIKE '%unsigned%', column_type, data_type),
                CASE WHEN collation_name IS NULL OR collation_name IN ('utf8mb4_nopad_bin', 'utf8mb4_0900_bin') THEN ''
                ELSE CONCAT(' collate ', collation_name) END) AS CHAR), CAST(is_nullable AS CHAR)
        FROM information_schema.columns WHERE table_schema = DATABASE()",
    indexes: "SELECT CAST(table_name AS CHAR), CAST(index_name AS CHAR), CAST(COALESCE(column_name, '') AS CHAR),
            CAST(CASE WHEN index_name = 'PRIMARY' THEN 'PRIMARY' WHEN non_unique = 0 THEN 'UNIQUE' ELSE '' END AS CHAR)
        FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY seq_in_index",
    foreign_keys: "SELECT CAST(c.table_name AS CHAR), CAST(c.column_name AS CHAR),
            CAST(c.referenced_table_name AS CHAR), CAST(k.delete_rule AS CHAR)
        FROM information_schema.key_column_usage c JOIN information_schema.referential_constraints k
            ON k.table_name = c.table_name AND k.constraint_name = c.constraint_name
        WHERE c.table_schema = DATABASE() AND k.constraint_schema = DATABASE()",
};

/// What the queries above call a column that a migration has made.
pub fn type_name(kind: Type, backend: DbBackend) -> String {
    let name = match (kind, backend) {
        (Type::Chars(length), DbBackend::Postgres) => return format!("character varying({length}) collate C"),
        (Type::Chars(length), _) => return format!("varchar({length})"),
        (Type::Text, DbBackend::MySql) => "longtext",
        (Type::Text, _) => "text",
        (Type::Bool, DbBackend::MySql) => "tinyint",
        (Type::Bool, _) => "boolean",
        (_, DbBackend::Sqlite) => "integer",
        (Type::Id | Type::BigInt, _) => "bigint",
        (Type::Int, DbBackend::MySql) => "int",
        (Type::Int, _) => "integer",
        (Type::Enum, _) => "smallint",
    };
    name.into()
}

impl Store {
    pub fn dialect(&self) -> DbBackend {
        self.readers.get_database_backend()
    }

    /// By name.
    pub async fn catalogue(&self) -> Result<BTreeMap<String, FoundTable>> {
        let queries = match self.dialect() {
            DbBackend::MySql => MYSQL,
            DbBackend::Postgres => POSTGRES,
            _ => SQLITE,
        };
        let mut tables = BTreeMap::<String, FoundTable>::new();
        for (table, name, kind, nullable) in self.describe(queries.columns).await? {
            tables.entry(table).or_default().columns.insert(name, FoundColumn { kind, nullable: nullable == "YES" });
        }
        for (table, name, column, role) in self.describe(queries.indexes).await? {
            let Some(table) = tables.get_mut(&table) else { continue };
            if role == "PRIMARY" {
                table.key.push(column);
            } else {
                let index = table.indexes.entry(name).or_default();
                index.columns.push(column);
                index.unique = role == "UNIQUE";
            }
        }
        for (table, column, owner, on_delete) in self.describe(queries.foreign_keys).await? {
            if let Some(table) = tables.get_mut(&table).filter(|_| on_delete == "CASCADE") {
                table.owners.push((column, owner));
            }
        }
        Ok(tables)
    }

    async fn describe(&self, sql: &str) -> Result<Vec<(String, String, String, String)>> {
        let rows = self.readers.query_all_raw(Statement::from_string(self.dialect(), sql)).await?;
        rows.iter().map(|row| Ok(row.try_get_many_by_index()?)).collect()
    }

    /// What SQLite finds wrong with its own file. A database server looks after its files itself.
    pub async fn file_faults(&self) -> Vec<String> {
        if self.dialect() != DbBackend::Sqlite {
            return Vec::new();
        }
        let check = Statement::from_string(DbBackend::Sqlite, "PRAGMA integrity_check(10)");
        let rows = self.readers.query_all_raw(check).await;
        let lines = rows.and_then(|rows| rows.iter().map(|row| row.try_get_by_index::<String>(0)).collect());
        let lines: Vec<_> = lines.unwrap_or_else(|error| vec![error.to_string()]);
        lines.into_iter().filter(|line| line != "ok").collect()
    }
}
