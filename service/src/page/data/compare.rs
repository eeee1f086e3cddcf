//! Conditions on one field's values.

use sea_orm::{
    DbBackend,
    sea_query::{Condition, Expr, ExprTrait, Query},
};
use serde::Deserialize;
use serde_json::Value as Json;

use super::{
    ROW, col,
    index::{self, ABSENT, VALUES, text_key},
};
use crate::{
    content_type::{Field, FieldType, Value, parse_plain},
    page::filter::{LONGEST_VALUE, like},
    text::fold,
    validate::Faults,
};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Comparison {
    pub eq: Option<Json>,
    pub ne: Option<Json>,
    #[serde(rename = "in")]
    pub among: Option<Vec<Json>>,
    pub gt: Option<Json>,
    pub gte: Option<Json>,
    pub lt: Option<Json>,
    pub lte: Option<Json>,
    pub contains: Option<String>,
    pub starts_with: Option<String>,
    pub is_null: Option<bool>,
}

/// Rows of an index table, as `ROW`, that belong to the revision in hand.
pub(super) fn of_revision() -> Expr {
    col(ROW, "page_id").eq(col("pages", "id")).and(col(ROW, "revision_id").eq(col("revisions", "id")))
}

fn key() -> Expr {
    col(ROW, "sort_key")
}

impl Comparison {
    /// The condition on a page, and a range of keys that holds a row of every page that meets it.
    pub(super) fn condition(
        &self,
        backend: DbBackend,
        field: &Field,
        slot: i64,
        at: &str,
        faults: &mut Faults,
    ) -> (Condition, Option<Expr>) {
        let mut operand = |test: &str, json: &Json| {
            let at = format!("{at}.{test}");
            faults.text(&at, json.as_str().unwrap_or_default(), LONGEST_VALUE);
            let value = match json.as_str() {
                // Looking for what no page could hold is no fault.
                Some(text) if matches!(field.kind, FieldType::Email | FieldType::Url) => Value::Text(text.into()),
                _ => faults.take(&at, parse_plain(field, json))?,
            };
            Some((index::key(field, &value)?, index::exact(field, &value).map(str::to_owned)))
        };
        let (mut ranges, mut rest) = (Vec::new(), Vec::new());
        let one_of = |values: Vec<(String, Option<String>)>| {
            let (keys, texts): (Vec<_>, Vec<_>) = values.into_iter().unzip();
            (key().is_in(keys), field.kind.is_text().then(|| col(ROW, "exact").is_in(texts.into_iter().flatten())))
        };
        for (test, values) in [("eq", self.eq.as_ref().map(std::slice::from_ref)), ("in", self.among.as_deref())] {
            let Some(values) = values else { continue };
            let (keys, texts) = one_of(values.iter().filter_map(|json| operand(test, json)).collect());
            ranges.push(keys);
            rest.extend(texts);
        }
        type Compare = fn(Expr, String) -> Expr;
        let bounds: [(_, _, Compare); 4] = [
            ("gt", &self.gt, ExprTrait::gt),
            ("gte", &self.gte, ExprTrait::gte),
            ("lt", &self.lt, ExprTrait::lt),
            ("lte", &self.lte, ExprTrait::lte),
        ];
        for (test, bound, compare) in bounds {
            ranges.extend(bound.as_ref().and_then(|json| operand(test, json)).map(|(bound, _)| compare(key(), bound)));
        }
        let refused = self.ne.as_ref().and_then(|json| operand("ne", json)).map(|value| one_of(vec![value]));
        for (test, before, text) in [("contains", "%", &self.contains), ("startsWith", "", &self.starts_with)] {
            let Some(text) = text else { continue };
            faults.text(&format!("{at}.{test}"), text, LONGEST_VALUE);
            rest.push(like(col(ROW, "folded"), before, &fold(text)));
        }
        ranges.extend(
            self.starts_with.as_deref().map(text_key).map(|start| key().gte(&start).and(key().lt(start + ABSENT))),
        );

        // As a sum, or SQLite would scan the slot's whole range for each page in place of looking the page up.
        let own_slot = if backend == DbBackend::Sqlite { col(ROW, "slot").add(0i64) } else { col(ROW, "slot") };
        let has = |tests: Vec<Expr>| {
            let mut rows = Query::select();
            rows.expr(Expr::cust("1")).from_as(VALUES, ROW).and_where(of_revision().and(own_slot.clone().eq(slot)));
            Expr::exists(rows.and_where(tests.into_iter().fold(key().ne(ABSENT), ExprTrait::and)).take())
        };
        rest.extend(ranges.iter().cloned());
        let condition = Condition::all()
            .add(Expr::cust("1 = 1"))
            .add_option((!rest.is_empty()).then(|| has(rest)))
            .add_option(refused.map(|(keys, texts)| has(texts.into_iter().chain([keys]).collect()).not()))
            .add_option(self.is_null.map(|is_null| if is_null { has(Vec::new()).not() } else { has(Vec::new()) }));
        // Only where there is no end already: of two, SQLite may take the wider.
        let has_end = self.eq.is_some() || self.among.is_some() || self.starts_with.is_some();
        let is_open = !(has_end || self.lt.is_some() || self.lte.is_some());
        match self.is_null {
            Some(true) if !field.list => ranges = vec![key().eq(ABSENT)],
            _ if is_open && (self.is_null == Some(false) || !ranges.is_empty()) => ranges.push(key().lt(ABSENT)),
            _ => {}
        }
        (condition, ranges.into_iter().reduce(ExprTrait::and))
    }
}
