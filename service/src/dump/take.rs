//! Writing a dump from one snapshot.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;
use sea_orm::sea_query::Expr;
use serde_json::Value;

use super::{
    Header, Progress, Row, Sink, Summary, Tally, Unit, sealed, sequence,
    table::{Cursor, Table},
    tables, take_section, upgrade,
};
use crate::{Context, Error, Result, clock, page, text::quote, validate};

/// Each with the table and the column that hold it.
const SECRETS: [(&str, &str, &str); 6] = [
    ("users", "password_hash", "password hashes"),
    ("sessions", "secret", "digests of tokens"),
    ("api_tokens", "digest", "digests of tokens"),
    ("preview_tokens", "digest", "digests of tokens"),
    ("webhooks", "secret", "webhooks' URLs and secrets"),
    ("plugin_values", "json", "what plug-ins have stored"),
];

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// None for the whole site.
    pub section: Option<String>,
    /// Warns of a file that the store has lost, where otherwise the dump fails.
    pub allow_missing_files: bool,
}

/// Passes rows on to the archive, and notes what they hold.
pub(super) struct Dumper<'a> {
    ctx: &'a Context,
    sink: &'a mut dyn Sink,
    counts: BTreeMap<&'static str, usize>,
    /// By digest, a page that has the file and its name there.
    files: BTreeMap<String, (i64, String)>,
    secrets: Vec<&'static str>,
    pub warnings: Vec<String>,
}

pub async fn take(
    ctx: &Context,
    selection: &Selection,
    sink: &mut dyn Sink,
    progress: Progress<'_>,
) -> Result<Summary> {
    ctx.caller().require_admin()?;
    let tree = ctx.tree();
    if tree.is_empty() {
        return Err(Error::not_found("the database holds no site"));
    }
    let find = |text: &String| {
        let path = validate::path("--section", text)?;
        tree.at(&path).ok_or_else(|| Error::not_found(format!("there is no section at {path}")))
    };
    let top = selection.section.as_ref().map(find).transpose()?;
    let (tables, mut last_ids) = (tables::all(), BTreeMap::new());
    for table in tables.iter().filter(|table| table.has_ids && top.is_none()) {
        last_ids.insert(table.name.to_owned(), sequence::last_id(ctx, table.name).await?);
    }
    let (migration, section) = (upgrade::latest().into(), top.map(|top| top.path().to_string()));
    sink.header(&Header { migration, taken_at: clock::from_stored(ctx.now), section, last_ids })?;

    let (counts, files, secrets, warnings) = Default::default();
    let mut dumper = Dumper { ctx, sink, counts, files, secrets, warnings };
    match top {
        Some(top) => take_section::write(ctx, top, &mut dumper, progress).await?,
        None => dumper.whole(&tables, progress).await?,
    }
    let files = dumper.files(selection.allow_missing_files, progress).await?;
    let Dumper { counts, secrets, warnings, .. } = dumper;
    let mut summary = Summary::of(|table| counts.get(table).copied().unwrap_or(0));
    summary.sections -= top.map_or(0, |top| top.lineage.len() - 1);
    Ok(Summary { files, secrets, warnings, ..summary })
}

impl Dumper<'_> {
    async fn whole(&mut self, tables: &[Table], progress: Progress<'_>) -> Result<()> {
        let mut total = 0;
        for table in tables {
            total += table.count(self.ctx, None).await?;
        }
        let tally = Tally::new(progress, Unit::Records, total);
        for table in tables {
            self.copy(table, None, &mut |_| tally.add(1)).await?;
        }
        Ok(())
    }

    /// Writes the rows that meet the filter, each after `visit` has had it.
    pub async fn copy(&mut self, table: &Table, filter: Option<Expr>, visit: &mut dyn FnMut(&mut Row)) -> Result<()> {
        let mut cursor = Cursor::new(filter);
        while let Some(rows) = table.next(self.ctx, &mut cursor).await? {
            for mut row in rows {
                visit(&mut row);
                self.write(table.name, row)?;
            }
        }
        Ok(())
    }

    pub fn write(&mut self, table: &'static str, mut row: Row) -> Result<()> {
        self.warnings.extend(sealed::open(self.ctx, table, &mut row));
        let text = |column: &str| row.get(column).and_then(Value::as_str);
        for (holder, column, secret) in SECRETS {
            if holder == table && text(column).is_some() && !self.secrets.contains(&secret) {
                self.secrets.push(secret);
            }
        }
        if let ("asset_versions", Some(digest), Some(name)) = (table, text("digest"), text("name")) {
            let page = row.get("page_id").and_then(Value::as_i64).unwrap_or_default();
            self.files.insert(digest.into(), (page, name.into()));
        }
        *self.counts.entry(table).or_default() += 1;
        self.sink.row(table, &row)
    }

    /// Gives the number that it has written.
    async fn files(&mut self, allow_missing: bool, progress: Progress<'_>) -> Result<usize> {
        const FLAG: &str = "--allow-missing-files";
        let (ctx, files) = (self.ctx, std::mem::take(&mut self.files));
        let (tally, mut written) = (Tally::new(progress, Unit::Files, files.len()), 0);
        for (digest, (page, name)) in files {
            tally.add(1);
            let described = async || -> Result<String> {
                let path = page::row_by_id(ctx, Some(page)).await?.map(|row| row.path);
                Ok(format!("{} of {} ({digest})", quote(&name), path.as_deref().unwrap_or("a page in the trash")))
            };
            let Some(body) = ctx.cms.0.files.original_if_stored(&digest).await? else {
                let lost = format!("{} is not in the file store", described().await?);
                if !allow_missing {
                    let remedy = format!("Name the server's data folder or S3 settings, or go without it: {FLAG}");
                    return Err(Error::not_found(format!("the file {lost}. {remedy}")));
                }
                self.warnings.push(format!("The file {lost}, and is left out."));
                continue;
            };
            let size = body.size;
            self.sink.begin_file(&digest, size)?;
            let mut chunks = body.read(0..size).await?;
            while let Some(bytes) = chunks.try_next().await? {
                self.sink.bytes(&bytes)?;
            }
            if !self.sink.end_file()? {
                let remedy = format!("Put a good copy in its place, or remove it and give {FLAG}");
                return Err(Error::conflict(format!("the stored file {} is damaged. {remedy}", described().await?)));
            }
            written += 1;
        }
        Ok(written)
    }
}
