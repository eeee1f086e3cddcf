//! Deckle's migrations. The list is append-only: a released migration never changes.
//!
//! Each is a list of steps, from which come both its SQL and the tables that a database should have.

mod m0001_content;
mod m0002_users;
mod m0003_links;
mod m0004_messages;
mod m0005_plugin_store;
mod m0006_search;
mod m0007_content_types;
mod m0008_assets;
mod m0009_publishing;
mod m0010_deploys;
mod m0011_events;
mod m0012_offline;
mod m0013_speed;
mod sql;
mod step;
mod table;

use sea_orm_migration::{MigrationTrait, MigratorTrait};

pub use step::Migration;
use step::Step;
pub use table::{Column, Index, Table, Type};

/// Oldest first.
pub fn all() -> Vec<Migration> {
    vec![
        Migration { name: "m0001_content", steps: m0001_content::steps() },
        Migration { name: "m0002_users", steps: m0002_users::steps() },
        Migration { name: "m0003_links", steps: m0003_links::steps() },
        Migration { name: "m0004_messages", steps: m0004_messages::steps() },
        Migration { name: "m0005_plugin_store", steps: m0005_plugin_store::steps() },
        Migration { name: "m0006_search", steps: m0006_search::steps() },
        Migration { name: "m0007_content_types", steps: m0007_content_types::steps() },
        Migration { name: "m0008_assets", steps: m0008_assets::steps() },
        Migration { name: "m0009_publishing", steps: m0009_publishing::steps() },
        Migration { name: "m0010_deploys", steps: m0010_deploys::steps() },
        Migration { name: "m0011_events", steps: m0011_events::steps() },
        Migration { name: "m0012_offline", steps: m0012_offline::steps() },
        Migration { name: "m0013_speed", steps: m0013_speed::steps() },
    ]
}

/// The tables as the last migration leaves them.
pub fn tables() -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    for step in all().into_iter().flat_map(|migration| migration.steps) {
        match step {
            Step::Create(table) => tables.push(table),
            Step::AddColumn(name, column) => {
                tables.iter_mut().filter(|table| table.name == name).for_each(|table| table.columns.push(column));
            }
            Step::AddIndex(name, index) => {
                if let Some(table) = tables.iter_mut().find(|table| table.name == name) {
                    table.indexes.push(index);
                }
            }
            Step::FirstRow(..) | Step::Statistics(_) => {}
        }
    }
    tables
}

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        all().into_iter().map(|migration| Box::new(migration) as _).collect()
    }
}
