//! Goes through the pages outside the trash, each as it is live and as its newer draft.

use std::{
    collections::{HashMap, HashSet},
    sync::atomic::Ordering,
};

use deckle_entities::page::Model;

use super::{Finding, Kind, RESTORE, Report, rows, templates, typed};
use crate::{
    Context, Result, link,
    page::{self, Page, Stage, View},
    path::INDEX,
    search,
    text::{fold, quote},
};

pub(super) async fn check(
    ctx: &Context,
    damaged: &HashSet<i64>,
    report: &mut Report<'_>,
    progress: &dyn Fn(usize, usize),
) -> Result<()> {
    let total: Vec<(i64,)> = rows(ctx, "SELECT COUNT(*) FROM pages WHERE trash_id = 0".into()).await?;
    let (total, mut after) = (total.first().map_or(0, |(total,)| *total as usize), 0);
    loop {
        // As a sum, so that no planner starts from an index on `trash_id`.
        let next = format!("SELECT id, path FROM pages WHERE id > {after} AND trash_id + 0 = 0 ORDER BY id");
        let batch: Vec<(i64, String)> = rows(ctx, format!("{next} LIMIT {}", search::BATCH)).await?;
        let Some((last, _)) = batch.last() else { return Ok(()) };
        after = *last;
        let ids: Vec<_> = batch.iter().map(|(id, _)| *id).collect();
        if examine(ctx, &ids, report).await.is_err() {
            for (id, path) in &batch {
                let Err(error) = examine(ctx, &[*id], report).await else { continue };
                // A failure of the database itself is no fault of the page.
                rows::<(i64,)>(ctx, "SELECT id FROM state".into()).await.map_err(|_| error.clone())?;
                if !damaged.contains(id) {
                    let finding = Finding::new(Kind::Integrity, path, format!("It cannot be read: {error}."), RESTORE);
                    report.add(finding.at_path(path).caused_by(error.message));
                }
            }
        }
        report.summary.pages += batch.len();
        progress(report.summary.pages, total);
    }
}

/// Reports nothing if it fails.
async fn examine(ctx: &Context, ids: &[i64], report: &mut Report<'_>) -> Result<()> {
    ctx.renders.forget_pages().await;
    let live = at_stage(ctx, Stage::Published, ids).await?;
    let current: HashSet<_> = live
        .iter()
        .filter(|page| page.row().live_revision_id == Some(page.row().draft_revision_id))
        .map(Page::id)
        .collect();
    let drafts =
        at_stage(ctx, Stage::Draft, &Vec::from_iter(ids.iter().copied().filter(|id| !current.contains(id)))).await?;

    let mut found = Box::pin(faults(ctx, Stage::Published, &live, report)).await?;
    // What a draft has kept from the live revision is told once.
    let known: HashSet<_> = found.iter().map(|it| (it.path.clone(), it.message.clone())).collect();
    let in_drafts = Box::pin(faults(ctx, Stage::Draft, &drafts, report)).await?;
    found.extend(in_drafts.into_iter().filter(|it| !known.contains(&(it.path.clone(), it.message.clone()))));

    let pages: HashMap<_, _> = live.iter().chain(&drafts).map(|page| (page.id(), page)).collect();
    let pages = || ids.iter().filter_map(|id| pages.get(id).copied());
    found.extend(pages().filter_map(misplaced));
    if report.wants(Kind::StaleIndex) {
        let stale = Box::pin(search::stale(ctx, ids)).await?;
        found.extend(pages().filter(|page| stale.contains(&page.id())).map(|page| {
            let message = "The search index does not match it.";
            let finding = Finding::new(Kind::StaleIndex, page.path(), message, "Run `deckle reindex`.");
            finding.at_path(page.path()).caused_by(message.into())
        }));
    }
    found.into_iter().for_each(|finding| report.add(finding));
    Ok(())
}

async fn at_stage(ctx: &Context, stage: Stage, ids: &[i64]) -> Result<Vec<Page>> {
    let mut pages = Vec::from_iter(page::related(ctx, &View::at(stage), ids.to_vec()).await?.into_values());
    pages.sort_by_key(Page::id);
    Ok(pages)
}

async fn faults(ctx: &Context, stage: Stage, pages: &[Page], report: &Report<'_>) -> Result<Vec<Finding>> {
    let mut found = typed::faults(ctx, pages).await?;
    if report.wants(Kind::BrokenLink) {
        for (page, link) in link::broken_on(ctx, stage, pages).await? {
            let state = if stage == Stage::Published { "live " } else { "" };
            let message = format!("The link to {} leads to no page.", quote(&link.target));
            let remedy = format!("Correct the link, or give that path a {state}page or a redirect.");
            found.push(
                page.finding(Kind::BrokenLink, message, &remedy).in_content(&link.content, link.line.try_into().ok()),
            );
        }
    }
    let needs_renders =
        [Kind::MissingContent, Kind::TemplateCycle, Kind::MissingFile].iter().any(|it| report.wants(*it));
    for page in pages {
        found.extend(wrong_revision(page, stage));
        found.extend(templates::chain(ctx, page).await?);
        if needs_renders {
            // Each page has the bounds of a request to itself.
            ctx.followed.store(0, Ordering::Relaxed);
            found.extend(Box::pin(templates::renders(ctx, page)).await?);
            ctx.visit().take_diagnostics();
        }
    }
    Ok(found)
}

fn misplaced(page: &Page) -> Option<Finding> {
    let (Model { name, path, path_key, .. }, section) = (page.row(), page.section());
    let wanted = if name == INDEX { section.path().clone() } else { section.path().child(name) };
    let message = if section.is_trashed() {
        "It is not in the trash, but its section is.".into()
    } else if *path_key != wanted.key() || fold(path) != wanted.key() {
        format!("Its section and name put it at {wanted}, but its columns path and path_key do not both say so.")
    } else {
        return None;
    };
    let remedy = format!("Correct row {} of the table pages, or restore a backup.", page.id());
    Some(Finding::new(Kind::Integrity, path, message, &remedy).at_path(path))
}

fn wrong_revision(page: &Page, stage: Stage) -> Option<Finding> {
    let (row, revision) = (page.row(), page.stored_revision());
    let (which, number) =
        if stage == Stage::Published { ("live", row.live_number) } else { ("newest", Some(row.draft_number)) };
    let message = format!("Its {which} revision belongs to another page, or has another number than its row says.");
    let is_wrong = revision.page_id != row.id || Some(revision.number) != number;
    is_wrong.then(|| Finding::new(Kind::Integrity, page.path(), message, RESTORE).at_path(page.path()))
}
