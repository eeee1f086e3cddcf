//! Changes as a reader of the live site notices them.

use std::sync::Arc;

use deckle_entities::change::Model;

use super::effect::is_among;
use crate::{
    Context, Error, LiveAction, Path, Result, Time, clock,
    page::{self, Page, Stage, View},
    secret,
    section::Section,
};

const CURSOR: &str = "live cursor";

#[derive(Clone)]
pub struct LiveChange {
    pub cursor: String,
    pub at: Time,
    pub action: LiveAction,
    pub is_section: bool,
    pub path: String,
    pub previous_path: Option<String>,
    pub page: Option<Page>,
    pub section: Option<Arc<Section>>,
}

/// Sealed, so that it neither counts the changes that are hidden nor can be made up to read what was once public.
pub(super) fn cursor(ctx: &Context, number: i64) -> Result<String> {
    secret::seal(ctx.options(), CURSOR, &number.to_be_bytes())
}

pub(super) fn number(ctx: &Context, cursor: &str) -> Result<i64> {
    let bytes = secret::unseal(ctx.options(), CURSOR, cursor).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.map(i64::from_be_bytes).ok_or_else(|| Error::invalid("after", "is not a cursor of this site's live changes"))
}

/// The cursor of the moment that the request sees.
pub fn live_cursor(ctx: &Context) -> Result<String> {
    ctx.db.footprint().depend_on_anything();
    cursor(ctx, ctx.last_committed_change())
}

/// What the caller may learn from these rows.
pub(super) async fn shown(ctx: &Context, rows: Vec<Model>) -> Result<Vec<LiveChange>> {
    let ids = rows.iter().filter(|row| row.readers_after.is_some()).filter_map(|row| row.page_id).collect();
    let pages = page::related(ctx, &View::at(Stage::Published), ids).await?;
    let (caller, tree) = (ctx.caller(), ctx.tree());
    let holds =
        |id: Option<i64>| caller.is_admin() || id.and_then(|id| tree.get(id)).is_some_and(|it| caller.holds(it));
    let mut shown = Vec::new();
    for row in rows {
        let Some(recorded) = row.live_action else { continue };
        // Handlers can only rule on a page as it is now, and what they hide must not be announced as gone.
        let is_ruled = row.page_id.is_some() && page::is_ruled(ctx);
        let could_read = |readers: Option<i64>, id| readers.is_some_and(|it| is_among(caller, it) || holds(id));
        let is_open = could_read(row.readers_after, row.section_id) || (is_ruled && row.readers_after.is_some());
        let page = row.page_id.and_then(|id| pages.get(&id)).filter(|_| is_open).cloned();
        let section = match row.page_id {
            Some(_) => page.as_ref().map(Page::section),
            None => row.section_id.and_then(|id| tree.get(id)).filter(|section| is_open && caller.sees(section)),
        };
        let path = page.as_ref().map(Page::path).or(section.map(|section| section.path().as_str())).map(str::to_owned);
        let held_in = match (row.page_id, &row.live_path) {
            (Some(_), Some(path)) => Some(tree.nearest(&Path::stored(path))?.id()),
            _ => row.from_section_id.or(row.section_id),
        };
        let was_open = could_read(row.readers_before, held_in);
        let was_reader = row.readers_before.is_some_and(|it| is_among(caller, it));
        let may_name = |path: &str| was_reader || held_in.is_none_or(|id| ctx.may_name(path, id));
        let (action, path, previous_path) = match (row.live_path.filter(|it| was_open && may_name(it)), path) {
            (None, None) => continue,
            (Some(_), None) if is_ruled => continue,
            (Some(before), None) => (LiveAction::Removed, before, None),
            (None, Some(path)) => (LiveAction::Published, path, None),
            (before, Some(path)) => (recorded, path, before.filter(|_| recorded == LiveAction::Moved)),
        };
        let (cursor, at, section) = (cursor(ctx, row.number)?, clock::from_stored(row.at), section.cloned());
        let is_section = row.page_id.is_none();
        shown.push(LiveChange { cursor, at, action, is_section, path, previous_path, page, section });
    }
    Ok(shown)
}
