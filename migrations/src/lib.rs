//! Deckle's migrations. The list is append-only: a released migration never changes.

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
mod table;

use sea_orm_migration::{MigrationTrait, MigratorTrait};

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_content::Migration),
            Box::new(m0002_users::Migration),
            Box::new(m0003_links::Migration),
            Box::new(m0004_messages::Migration),
            Box::new(m0005_plugin_store::Migration),
            Box::new(m0006_search::Migration),
            Box::new(m0007_content_types::Migration),
            Box::new(m0008_assets::Migration),
            Box::new(m0009_publishing::Migration),
            Box::new(m0010_deploys::Migration),
            Box::new(m0011_events::Migration),
            Box::new(m0012_offline::Migration),
        ]
    }
}
