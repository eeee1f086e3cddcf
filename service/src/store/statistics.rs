//! Keeps PostgreSQL's planner informed while one transaction fills the tables.
//!
//! Autovacuum cannot see uncommitted rows. Plans that were made for empty tables would last through a whole import, and
//! each page would read all those before it.

use std::sync::atomic::{AtomicU64, Ordering};

use sea_orm::Statement;

const FIRST_LOOK: u64 = 1000;
/// A table is looked at again when the transaction has inserted this many times as much.
const GROWTH: u64 = 3;

/// Analyses the tables that owe a fair part of their rows to this transaction, which also drops their cached plans.
pub(super) const REFRESH: &str = "DO $$ DECLARE grown regclass; BEGIN
    FOR grown IN SELECT relid FROM pg_stat_xact_user_tables JOIN pg_class ON oid = relid
        WHERE n_tup_ins > greatest(100, reltuples / 2)
    LOOP EXECUTE format('ANALYZE (SKIP_LOCKED) %s', grown); END LOOP;
END $$";

#[derive(Default)]
pub(super) struct Inserts {
    rows: AtomicU64,
    at_last_look: AtomicU64,
}

impl Inserts {
    /// Counts a statement that is about to run, and tells whether `REFRESH` should run first.
    pub fn is_refresh_due(&self, statement: &Statement) -> bool {
        if !statement.sql.starts_with("INSERT") {
            return false;
        }
        let rows = 1 + statement.sql.matches("), (").count() as u64;
        let before = self.rows.fetch_add(rows, Ordering::Relaxed);
        let is_due = before >= FIRST_LOOK.max(GROWTH * self.at_last_look.load(Ordering::Relaxed));
        if is_due {
            self.at_last_look.store(before, Ordering::Relaxed);
        }
        is_due
    }
}
