//! Rows that point at nothing.

use super::{Finding, Kind, RESTORE, Report, rows};
use crate::{Context, Result};

/// The column of a table, the table whose ids it holds, and in which rows it does so.
type Reference = (&'static str, &'static str, &'static str, Option<&'static str>);

/// Rows that are of no use without the other, though no foreign key says so.
const DEPENDENT: [Reference; 7] = [
    ("redirects", "target_id", "pages", Some("target = 0")),
    ("redirects", "target_id", "sections", Some("target = 1")),
    ("links", "revision_id", "revisions", None),
    ("field_values", "revision_id", "revisions", None),
    ("field_references", "revision_id", "revisions", None),
    ("release_items", "revision_id", "revisions", None),
    ("users", "realm", "sections", Some("realm > 0")),
];

/// Rows that hold content, which deleting them would lose.
const PRECIOUS: [Reference; 10] = [
    ("sections", "parent_id", "sections", None),
    ("sections", "trash_id", "trash_items", Some("trash_id <> 0")),
    ("pages", "section_id", "sections", None),
    ("pages", "trash_id", "trash_items", Some("trash_id <> 0")),
    ("pages", "draft_revision_id", "revisions", None),
    ("pages", "live_revision_id", "revisions", None),
    ("asset_versions", "asset_id", "assets", None),
    ("trash_items", "section_id", "sections", None),
    ("trash_items", "target_id", "pages", Some("target = 0")),
    ("trash_items", "target_id", "sections", Some("target = 1")),
];

pub(super) async fn check(ctx: &Context, report: &mut Report<'_>) -> Result<()> {
    for reference in PRECIOUS {
        look(ctx, reference, false, report).await?;
    }
    // A database enforces its foreign keys only while they are switched on, which in SQLite's shell they are not.
    for table in deckle_migrations::tables() {
        for (column, owner) in table.owners {
            look(ctx, (table.name, column, owner, None), true, report).await?;
        }
    }
    for reference in DEPENDENT {
        look(ctx, reference, true, report).await?;
    }
    Ok(())
}

async fn look(ctx: &Context, reference: Reference, may_delete: bool, report: &mut Report<'_>) -> Result<()> {
    let (table, column, other, only) = reference;
    let only = only.map_or_else(|| format!("{column} IS NOT NULL"), str::to_owned);
    let lost =
        format!("FROM {table} WHERE {only} AND NOT EXISTS (SELECT 1 FROM {other} o WHERE o.id = {table}.{column})");
    let found: Vec<(i64, Option<i64>)> = rows(ctx, format!("SELECT COUNT(*), MIN({column}) {lost}")).await?;
    let message = match found[..] {
        [(1, Some(id))] => format!("1 row names the id {id}, which the table {other} lacks."),
        [(count, Some(id))] => format!("{count} rows name ids that the table {other} lacks, such as {id}."),
        _ => return Ok(()),
    };
    let remedy = if may_delete { format!("Restore a backup, or run: DELETE {lost}") } else { RESTORE.into() };
    report.add(Finding::new(Kind::Integrity, format!("column {table}.{column}"), message, &remedy));
    Ok(())
}
