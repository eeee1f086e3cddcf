//! Holds the database's tables to the migrations.

use deckle_migrations::Table;
use sea_orm::DbBackend;

use super::{Finding, Kind, RESTORE, Report, entities};
use crate::{
    Result,
    store::{FoundTable, Store, type_name},
};

const AS_MIGRATED: &str =
    "Alter it back, or restore a backup. On an empty database, `deckle migrate sql` prints how it should be.";

/// Tells whether the rows can be read.
pub(super) async fn check(store: &Store, report: &mut Report<'_>) -> Result<bool> {
    let pending = store.migrations().await?.pending;
    if !pending.is_empty() {
        let message = format!("These migrations are pending: {}.", pending.join(", "));
        report.insist(Finding::new(Kind::Schema, "database", message, "Run `deckle migrate apply`."));
        return Ok(false);
    }
    if report.wants(Kind::Integrity)
        && let faults = store.file_faults().await
        && !faults.is_empty()
    {
        let message = format!("SQLite finds its file damaged: {}.", faults.join("; "));
        report.add(Finding::new(Kind::Integrity, "database", message, RESTORE));
        return Ok(false);
    }
    let (tables, mut found, backend) = (deckle_migrations::tables(), store.catalogue().await?, store.dialect());
    let (mut fatal, mut others) = (entities::compare(&tables, &deckle_entities::shapes()), Vec::new());
    for table in &tables {
        let Some(found) = found.remove(table.name) else {
            fatal.push(Finding::new(Kind::Schema, format!("table {}", table.name), "It is missing.", RESTORE));
            continue;
        };
        fatal.extend(missing_columns(table, &found));
        others.extend([columns(table, &found, backend), keys(table, &found), indexes(table, &found, backend)].concat());
    }
    others.extend(found.keys().filter(|name| *name != "seaql_migrations").map(|name| stranger("table", name)));
    let is_readable = fatal.is_empty();
    fatal.into_iter().for_each(|finding| report.insist(finding));
    others.into_iter().for_each(|finding| report.add(finding));
    Ok(is_readable)
}

fn stranger(what: &str, name: &str) -> Finding {
    let remedy = "Drop it, unless something else needs it.";
    Finding::new(Kind::Schema, format!("{what} {name}"), "No migration makes it.", remedy).warning_if(true)
}

fn missing_columns(table: &Table, found: &FoundTable) -> Vec<Finding> {
    let missing = table.columns.iter().filter(|column| !found.columns.contains_key(column.name));
    let places = missing.map(|column| format!("column {}.{}", table.name, column.name));
    places.map(|place| Finding::new(Kind::Schema, place, "It is missing.", RESTORE)).collect()
}

fn columns(table: &Table, found: &FoundTable, backend: DbBackend) -> Vec<Finding> {
    let describe = |kind: &str, nullable: bool| format!("{kind}{}", if nullable { "" } else { " not null" });
    let mut findings = Vec::new();
    for (name, column) in &found.columns {
        let name_in_full = format!("{}.{name}", table.name);
        let Some(wanted) = table.columns.iter().find(|wanted| wanted.name == name) else {
            findings.push(stranger("column", &name_in_full));
            continue;
        };
        let is = describe(&column.kind, column.nullable);
        let should_be = describe(&type_name(wanted.kind, backend), wanted.nullable);
        if is != should_be {
            let message = format!("It is {is}, and should be {should_be}.");
            findings.push(Finding::new(Kind::Schema, format!("column {name_in_full}"), message, AS_MIGRATED));
        }
    }
    findings
}

fn keys(table: &Table, found: &FoundTable) -> Vec<Finding> {
    let mut messages = Vec::new();
    if found.key != table.key() {
        messages.push(format!("Its primary key should be ({}).", table.key().join(", ")));
    }
    for &(column, owner) in &table.owners {
        if !found.owners.contains(&(column.into(), owner.into())) {
            messages.push(format!("It lacks the foreign key from {column} to {owner}, with ON DELETE CASCADE."));
        }
    }
    let place = format!("table {}", table.name);
    messages.into_iter().map(|message| Finding::new(Kind::Schema, &place, message, AS_MIGRATED)).collect()
}

fn indexes(table: &Table, found: &FoundTable, backend: DbBackend) -> Vec<Finding> {
    let mut findings = Vec::new();
    for wanted in &table.indexes {
        let (message, verb) = match found.indexes.get(&wanted.name) {
            Some(index) if index.columns == wanted.columns && index.unique == wanted.unique => continue,
            Some(_) => ("It is not as its migration made it.", "Drop it, and run"),
            None => ("It is missing.", "Run"),
        };
        let remedy = format!("{verb}: {}", wanted.creation(table.name, backend));
        findings.push(Finding::new(Kind::Schema, format!("index {}", wanted.name), message, &remedy));
    }
    // Only a unique one can refuse a write. MySQL adds others by itself, for foreign keys.
    let unique = found.indexes.iter().filter(|(_, index)| index.unique).map(|(name, _)| name);
    let added = unique.filter(|name| table.indexes.iter().all(|wanted| wanted.name != **name));
    findings.extend(added.map(|name| stranger("unique index", name)));
    findings
}
