//! Loading a whole site into an empty database, with the same ids.

use deckle_entities::{state, webhook};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, sea_query::Query};

use super::{Progress, Source, Summary, Tally, Unit, malformed, sealed, sequence, tables, upgrade};
use crate::{Context, Error, Result, store, text::quote};

/// The root section and the first admin, which any command gives an empty database.
const FOUNDING_CHANGES: i64 = 2;

/// It records no change of its own: the log that it brings is the site's.
pub async fn restore(ctx: &Context, source: &dyn Source, progress: Progress<'_>) -> Result<Summary> {
    ctx.caller().require_admin()?;
    if ctx.last_committed_change() > FOUNDING_CHANGES {
        return Err(Error::conflict(
            "the database is in use already, and is left untouched. A whole site loads into a new data folder or an \
             empty database; to add it to this site as a section, give --into PATH",
        ));
    }
    let (tables, counts) = (tables::all(), source.counts());
    if let Some(unknown) = counts.keys().find(|name| tables.iter().all(|table| table.name != **name)) {
        return Err(malformed(format_args!("there is no table {}", quote(unknown))));
    }
    let mut summary = Summary::of(|table| counts.get(table).copied().unwrap_or(0));
    let tally = Tally::new(progress, Unit::Records, counts.values().sum());

    // The row of `state` is the lock that other writers wait on, so it stays.
    let replaced = || tables.iter().filter(|table| table.name != "state");
    for table in replaced().rev() {
        ctx.db.execute(&Query::delete().from_table(table.name).to_owned()).await?;
    }
    for table in replaced() {
        if let Some(id) = source.header().last_ids.get(table.name).filter(|_| table.has_ids) {
            sequence::pass(ctx, table.name, *id).await?;
        }
        for rows in upgrade::rows(source, table.name) {
            let mut rows = rows?;
            for row in &mut rows {
                summary.warnings.extend(sealed::close(ctx, table.name, row)?);
            }
            let count = rows.len();
            table.insert(ctx, rows).await?;
            tally.add(count);
        }
    }
    let loaded = upgrade::all_models(source, state::Entity)?.pop().ok_or_else(|| malformed("it has no state"))?;
    // A server that runs on this database holds the tree that it founded, perhaps under the very same number.
    let state = state::Model { id: ctx.state.id, last_section_change: loaded.last_change, ..loaded };
    store::update(&ctx.db, &ctx.state, &state).await?;
    tally.add(1);

    for hook in webhook::Entity::find().filter(webhook::Column::Paused.eq(false)).all(&ctx.db).await? {
        let name = quote(&hook.name);
        summary.warnings.push(format!("The webhook {name} is active here too. Pause it if this is only a copy."));
    }
    summary.files = store_files(ctx, source, progress).await?;
    Ok(summary)
}

/// Comes last, so that a load which fails for its rows leaves no files.
pub(super) async fn store_files(ctx: &Context, source: &dyn Source, progress: Progress<'_>) -> Result<usize> {
    let files = source.files();
    let tally = Tally::new(progress, Unit::Files, files.len());
    for (digest, size) in files.iter().filter(|_| !ctx.visit().is_dry_run()) {
        ctx.cms.0.files.restore(digest, *size, source.file(digest)?).await?;
        tally.add(1);
    }
    Ok(files.len())
}
