//! Keeps the tables that lists find typed data by. Rows belong to a revision, so publishing writes none.

use std::collections::BTreeMap;

use deckle_entities::{field_reference, field_value};
use sea_orm::{
    ConnectionTrait,
    sea_query::{Expr, Query},
};

use crate::{
    Context, Result,
    content_type::{Field, Model, Record, Value, slot},
    store,
    text::{fold, sort_key},
};

pub(super) const VALUES: &str = "field_values";
pub(super) const REFERENCES: &str = "field_references";
/// The key of a single field without a value. It comes after all others, and lets an order hold every page.
pub(super) const ABSENT: &str = "\u{10FFFF}";

/// None for a value that cannot be compared.
pub(super) fn key(field: &Field, value: &Value) -> Option<String> {
    match value {
        Value::Text(text) if field.kind.is_text() => Some(text_key(text)),
        _ => field.rank(value).map(|rank| format!("{:016x}", (rank ^ i64::MIN).cast_unsigned())),
    }
}

pub(super) fn text_key(text: &str) -> String {
    sort_key(text).replace(ABSENT, "\u{10FFFE}")
}

/// The text that tells apart values with one key.
pub(super) fn exact<'a>(field: &Field, value: &'a Value) -> Option<&'a str> {
    value.text().filter(|_| field.kind.is_text())
}

/// Forgets the `obsolete` rows first.
pub async fn index_revision(
    ctx: &Context,
    page_id: i64,
    revision_id: i64,
    record: Option<&Record>,
    obsolete: Option<Expr>,
) -> Result<()> {
    if let Some(obsolete) = obsolete.filter(|_| ctx.model().all().next().is_some()) {
        forget(ctx, obsolete).await?;
    }
    add(ctx, page_id, revision_id, record).await
}

pub(super) async fn forget(ctx: &Context, rows: Expr) -> Result<()> {
    for table in [VALUES, REFERENCES] {
        let statement = Query::delete().from_table(table).and_where(rows.clone()).to_owned();
        ctx.db.execute(&statement).await?;
    }
    Ok(())
}

pub(super) async fn add(ctx: &Context, page_id: i64, revision_id: i64, record: Option<&Record>) -> Result<()> {
    let Some(record) = record else { return Ok(()) };
    let (values, references) = rows(&ctx.model(), page_id, revision_id, record);
    store::insert_all(&ctx.db, references).await?;
    store::insert_all(&ctx.db, values).await
}

pub(super) fn rows(
    model: &Model,
    page_id: i64,
    revision_id: i64,
    record: &Record,
) -> (Vec<field_value::Model>, Vec<field_reference::Model>) {
    let mut rows = Rows { model, page_id, revision_id, values: Vec::new(), references: BTreeMap::new() };
    let root = slot(0, record.type_id);
    rows.value(root, 0, String::new(), None);
    rows.record(record.type_id, Some(record), root, None, true);
    let reference =
        |((slot, target_id), field_id)| field_reference::Model { page_id, revision_id, slot, target_id, field_id };
    (rows.values, rows.references.into_iter().map(reference).collect())
}

struct Rows<'a> {
    model: &'a Model,
    page_id: i64,
    revision_id: i64,
    values: Vec<field_value::Model>,
    /// By slot and target, the page's own field.
    references: BTreeMap<(i64, i64), i64>,
}

impl Rows<'_> {
    fn value(&mut self, slot: i64, ordinal: i32, sort_key: String, text: Option<&str>) {
        let (page_id, revision_id, exact, folded) =
            (self.page_id, self.revision_id, text.map(Into::into), text.map(fold));
        self.values.push(field_value::Model { page_id, revision_id, slot, ordinal, sort_key, exact, folded });
    }

    /// In a list of groups, where `is_single` is false, only references are recorded.
    fn record(&mut self, type_id: i64, record: Option<&Record>, parent: i64, top: Option<i64>, is_single: bool) {
        let model = self.model;
        for field in model.get(type_id).into_iter().flat_map(|of| &of.fields) {
            let (slot, top) = (slot(parent, field.id), top.unwrap_or(field.id));
            let value = record.and_then(|record| record.values.get(&field.id));
            for (ordinal, item) in (0..).zip(value.into_iter().flat_map(Value::items)) {
                match item {
                    Value::Group(group) => {
                        self.record(group.type_id, Some(group), slot, Some(top), is_single && !field.list)
                    }
                    Value::Page(target) => drop(self.references.insert((slot, *target), top)),
                    _ if is_single => {
                        if let Some(key) = key(field, item) {
                            self.value(slot, ordinal, key, exact(field, item));
                        }
                    }
                    _ => {}
                }
            }
            if value.is_none() && is_single && !field.list {
                match field.single_group() {
                    Some(group) => self.record(group, None, slot, Some(top), true),
                    None if field.kind.is_comparable() => self.value(slot, 0, ABSENT.into(), None),
                    None => {}
                }
            }
        }
    }
}
