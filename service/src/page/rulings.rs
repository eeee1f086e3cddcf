//! What `page_authorize` handlers say, as ids that queries add to the built-in rules.
//!
//! A query's candidates are judged before it runs, so that it still filters, counts and pages in SQL.

use std::collections::HashMap;

use deckle_entities::page::Column;
use sea_orm::sea_query::{Condition, Expr, ExprTrait};

use super::{Stage, select};
use crate::{Context, Result, plugin::hooks::PageAuthorize, store::among};

/// By stage and page: the verdict, where a handler gave one.
pub type Rulings = HashMap<(Stage, i64), Option<bool>>;

pub fn apply(ctx: &Context) -> bool {
    ctx.visit().plugins().has::<PageAuthorize>() && !ctx.caller().is_operator()
}

/// Asks the handlers about each page that meets the condition.
pub(super) async fn judge(ctx: &Context, stage: Stage, condition: &Condition) -> Result<()> {
    if !apply(ctx) {
        return Ok(());
    }
    for page in select::unjudged(ctx, stage, condition.clone()).await? {
        let key = (stage, page.row.id);
        if ctx.with_rulings(|rulings| rulings.contains_key(&key)) {
            continue;
        }
        let allowed = ctx.caller().sees_page(&page.row, &page.section);
        if !allowed && (page.section.is_offline() || ctx.exporting().is_some()) {
            ctx.with_rulings(|rulings| rulings.insert(key, None));
            continue;
        }
        let event = || Ok(PageAuthorize { page: page.record()?, allowed });
        let verdict = ctx.visit().allow(Some(&page.section), event).await?;
        ctx.with_rulings(|rulings| rulings.insert(key, verdict.filter(|verdict| *verdict != allowed)));
    }
    Ok(())
}

/// `cleared`, the built-in condition on `table`, with the verdicts so far.
pub(super) fn overrule(ctx: &Context, table: &'static str, stage: Stage, cleared: Expr) -> Expr {
    if !apply(ctx) {
        return cleared;
    }
    let ruled = |verdict: bool| {
        ctx.with_rulings(|rulings| {
            let matching = rulings.iter().filter(|((at, _), given)| *at == stage && **given == Some(verdict));
            among((table, Column::Id), matching.map(|((_, id), _)| *id))
        })
    };
    cleared.or(ruled(true)).and(ruled(false).not())
}

/// The handlers' verdict on a page that a mutation names, where it differs from the built-in one.
pub(super) async fn on(ctx: &Context, id: i64) -> Result<Option<bool>> {
    judge(ctx, Stage::Draft, &Condition::all().add(select::column(Column::Id).eq(id))).await?;
    Ok(ctx.with_rulings(|rulings| rulings.get(&(Stage::Draft, id)).copied().flatten()))
}

/// Each page on which the handlers' verdict differs from the built-in one, with that verdict.
pub async fn rulings_on_all(ctx: &Context, stage: Stage) -> Result<Vec<(i64, bool)>> {
    judge(ctx, stage, &Condition::all().add(select::column(Column::Kind).eq(crate::PageKind::Page))).await?;
    let at_stage = |((at, id), verdict): (&(Stage, i64), &Option<bool>)| Some((*id, verdict.filter(|_| *at == stage)?));
    Ok(ctx.with_rulings(|rulings| rulings.iter().filter_map(at_stage).collect()))
}
