//! The ids that a dump's rows get here. They are known before any row is written, since rows refer to later ones.

use std::collections::HashMap;

use serde_json::Value;

use crate::{
    Context, Result,
    dump::{Source, malformed, sequence, table::Table, upgrade},
    section::{Section, Tree},
};

pub struct Ids {
    table: &'static str,
    /// By the id in the dump.
    pub new: HashMap<i64, i64>,
    /// The highest that is given out.
    last: i64,
}

impl Ids {
    /// They keep their order, which lists fall back on.
    async fn next_free(ctx: &Context, table: &'static str, mut old: Vec<i64>) -> Result<Self> {
        old.sort_unstable();
        let used = sequence::last_id(ctx, table).await?;
        Ok(Self { table, last: used + old.len() as i64, new: old.into_iter().zip(used + 1..).collect() })
    }

    pub async fn allot(ctx: &Context, source: &dyn Source, table: Table) -> Result<Self> {
        let mut old = Vec::new();
        for rows in upgrade::rows(source, table.name) {
            old.extend(rows?.iter().filter_map(|row| row.get("id").and_then(Value::as_i64)));
        }
        Self::next_free(ctx, table.name, old).await
    }

    pub async fn of_sections(ctx: &Context, origin: &Tree, old_top: &Section, top: i64) -> Result<Self> {
        let below = origin.subtree(old_top.id()).into_iter().skip(1).map(|section| section.id()).collect();
        let mut ids = Self::next_free(ctx, "sections", below).await?;
        ids.new.insert(old_top.id(), top);
        Ok(ids)
    }

    /// None for what was gone when the dump was taken, or is not found here.
    pub fn get(&self, old: Option<i64>) -> Option<i64> {
        self.new.get(&old?).copied()
    }

    /// For an id that the dump must hold.
    pub fn of(&self, old: i64) -> Result<i64> {
        self.get(Some(old)).ok_or_else(|| malformed(format_args!("{} has no row {old}", self.table)))
    }

    /// Keeps the database from giving them out again.
    pub async fn claim(&self, ctx: &Context) -> Result<()> {
        sequence::pass(ctx, self.table, self.last).await
    }
}
