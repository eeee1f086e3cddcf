//! Looks for faults in the database and the content, and changes nothing.
//!
//! The rows are read from one snapshot and in batches, so a check works beside a server and on a site of any size.

mod entities;
mod files;
mod finding;
mod orphans;
mod pages;
mod revisions;
mod schema;
mod site;
mod subject;
mod templates;
mod typed;

use sea_orm::{ConnectionTrait, Statement, TryGetableMany};

pub use crate::store::Migrations;
use crate::{Caller, Cms, Context, Result, store::Store};
use finding::Report;
pub use finding::{Finding, Kind, Level, Summary};

const RESTORE: &str = "Restore the database from a backup.";

/// Tells of each finding whose kind is not `skipped`, and of how many pages are done out of how many.
///
/// `opening` opens the Deckle at `database_url` with its plug-ins, since handlers supply contents and decide what is
/// indexed. It is awaited once the tables have proved readable, and gets connections that only read.
pub async fn run(
    database_url: &str,
    opening: impl Future<Output = Result<Cms>>,
    skipped: &[Kind],
    mut tell: impl FnMut(Finding),
    progress: impl Fn(usize, usize),
) -> Result<Summary> {
    let (store, mut report) = (Store::open_to_read(database_url).await?, Report::new(skipped, &mut tell));
    let outcome = Box::pin(look(&store, opening, &mut report, &progress)).await;
    report.flush();
    store.close().await?;
    outcome.map(|()| report.summary)
}

async fn look(
    store: &Store,
    opening: impl Future<Output = Result<Cms>>,
    report: &mut Report<'_>,
    progress: &dyn Fn(usize, usize),
) -> Result<()> {
    if !schema::check(store, report).await? {
        return Ok(());
    }
    let cms = store.lend(Box::pin(opening)).await?;
    let ctx = match cms.read_as(Caller::Operator).await {
        Ok(ctx) => ctx,
        Err(error) => {
            let message = format!("No request can begin: {error}.");
            report.insist(Finding::new(Kind::Integrity, "tables state, sections and content_types", message, RESTORE));
            return Ok(());
        }
    };
    ctx.visit().make_dry_run();
    if report.wants(Kind::Integrity) {
        orphans::check(&ctx, report).await?;
        site::check(&ctx, report).await?;
    }
    let damaged = revisions::check(&ctx, report).await?;
    if report.wants(Kind::MissingFile) {
        files::check(&ctx, report).await?;
    }
    Box::pin(pages::check(&ctx, &damaged, report, progress)).await?;
    report.summary.complete = true;
    Ok(())
}

/// For SQL that all three databases read alike, and that holds nothing from outside but numbers.
async fn rows<T: TryGetableMany>(ctx: &Context, sql: String) -> Result<Vec<T>> {
    let rows = ctx.db.query_all_raw(Statement::from_string(ctx.db.get_database_backend(), sql)).await?;
    rows.iter().map(|row| Ok(row.try_get_many_by_index()?)).collect()
}

/// The path of the page if it exists, and what a finding calls it.
async fn path_of(ctx: &Context, page_id: i64) -> Result<(Option<String>, String)> {
    let found: Vec<(String, i64)> = rows(ctx, format!("SELECT path, trash_id FROM pages WHERE id = {page_id}")).await?;
    Ok(match found.into_iter().next() {
        Some((path, 0)) => (Some(path.clone()), path),
        Some((path, _)) => (Some(path.clone()), format!("{path} (in the trash)")),
        None => (None, format!("page {page_id}")),
    })
}
