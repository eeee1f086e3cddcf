//! Which tables a whole dump holds.

use deckle_entities::*;

use super::table::Table;

/// Owners come before the rows that they own. One that belongs to pages or sections is for `take_section` and `graft`
/// to know too.
pub fn all() -> Vec<Table> {
    vec![
        Table::of(state::Entity),
        Table::of(section::Entity),
        Table::of(content_type::Entity),
        Table::of(user::Entity),
        Table::of(key::Entity),
        Table::of(session::Entity),
        Table::of(api_token::Entity),
        Table::of(page::Entity),
        Table::of(text::Entity),
        Table::of(revision::Entity),
        Table::of(revision_tag::Entity),
        Table::of(asset::Entity),
        Table::of(asset_version::Entity),
        Table::of(link::Entity),
        Table::of(field_value::Entity),
        Table::of(field_reference::Entity),
        Table::of(search_document::Entity),
        Table::of(search_terms::Entity),
        Table::of(redirect::Entity),
        Table::of(trash_item::Entity),
        Table::of(message::Entity),
        Table::of(plugin_value::Entity),
        Table::of(release::Entity),
        Table::of(release_item::Entity),
        Table::of(schedule::Entity),
        Table::of(preview_token::Entity),
        Table::of(task::Entity),
        Table::of(task_run::Entity),
        Table::of(apply_mark::Entity),
        Table::of(webhook::Entity),
        Table::of(webhook_delivery::Entity),
        Table::of(change::Entity),
    ]
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use sea_orm::{ConnectionTrait, DbBackend, Statement};

    use crate::{Caller, Cms, Options};

    /// Failed logins and the answers kept for retries expire within a day. Opening a database records its migrations.
    const LEFT_OUT: [&str; 3] = ["login_failures", "kept_answers", "seaql_migrations"];

    #[tokio::test]
    async fn every_column_of_every_table_is_dumped_or_left_out_on_purpose() {
        let folder = tempfile::tempdir().unwrap();
        let url = format!("sqlite:{}", folder.path().join("deckle.sqlite").display());
        let cms = Cms::open(Options::new(url, "a key".into())).await.unwrap();
        let ctx = cms.read_as(Caller::Operator).await.unwrap();
        let columns = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c
            WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'";
        let rows = ctx.db.query_all_raw(Statement::from_string(DbBackend::Sqlite, columns)).await.unwrap();
        let stored: Vec<(String, String)> = rows.iter().map(|row| row.try_get_many_by_index().unwrap()).collect();
        let stored = stored.iter().map(|(table, column)| (table.as_str(), column.as_str()));
        let stored: BTreeSet<_> = stored.filter(|(table, _)| !LEFT_OUT.contains(table)).collect();
        let tables = super::all();
        let dumped = tables.iter().flat_map(|table| table.column_names().map(|column| (table.name, column)));
        assert_eq!(stored, dumped.collect());
    }
}
