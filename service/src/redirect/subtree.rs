//! The redirects of a whole subtree, in a number of statements that does not grow with its pages.

use deckle_entities::{
    page,
    redirect::{Column, Entity},
};
use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait, Query, SelectStatement},
};

use super::{leave, row};
use crate::{Context, Error, Path, Result, Target, page::under, path::MAX_PATH, section::Section, store};

fn pages_under(path: &Path) -> SelectStatement {
    let alive = Expr::col(("pages", page::Column::TrashId)).eq(0i64);
    Query::select().from(page::Entity).and_where(alive).and_where(under("pages", path)).take()
}

fn living(ctx: &Context, section: &Section) -> Vec<(i64, Path)> {
    let tree = ctx.tree();
    let sections = tree.subtree(section.id()).into_iter().filter(|section| !section.is_trashed());
    sections.map(|section| (section.id(), section.path().clone())).collect()
}

/// Leaves a redirect at the path of every page and section in the subtree.
pub async fn leave_below(ctx: &Context, section: &Section) -> Result<()> {
    let taken = Expr::col((Entity, Column::PathKey)).equals(("pages", page::Column::PathKey));
    let mut pages = pages_under(section.path());
    pages
        .columns([page::Column::PathKey, page::Column::Path, page::Column::Id].map(|column| ("pages", column)))
        .expr(Expr::val(Target::Page))
        .left_join(Entity, taken.and(Column::Target.eq(Target::Page)))
        .and_where(Column::PathKey.is_null());
    let mut insert = Query::insert();
    insert.into_table(Entity).columns([Column::PathKey, Column::Path, Column::TargetId, Column::Target]);
    ctx.db.execute(insert.select_from(pages).map_err(Error::internal)?).await?;

    let sections = living(ctx, section).into_iter().map(|(id, path)| row(Target::Section, &path, id));
    store::insert_all(&ctx.db, sections.collect()).await
}

/// Settles the redirects around a subtree that has been moved from `from`.
pub async fn arrive_below(ctx: &Context, from: &Path, section: &Section) -> Result<()> {
    // The URLs within a standalone section do not change when it moves, so neither may its old ones.
    let sites: Vec<_> = ctx.tree().sites().filter(|site| site.is_within(section.id())).cloned().collect();
    for site in sites.iter().filter(|_| from != section.path()) {
        let old_base = from.join(&site.path().below(section.path()));
        let query = Entity::find().filter(under("redirects", &old_base));
        // Those that this move has just left would only lead from a page's new path to itself.
        let present =
            pages_under(site.path()).column(("pages", page::Column::Id)).and_where(same_place(&old_base, site)).take();
        let earlier = query.filter(Column::Target.eq(Target::Section).or(Column::TargetId.not_in_subquery(present)));
        for redirect in earlier.all(&ctx.db).await? {
            let path = site.path().join(&Path::stored(&redirect.path).below(&old_base));
            if path.length() <= MAX_PATH {
                leave(ctx, redirect.target, &path, redirect.target_id).await?;
            }
        }
    }
    take_over_below(ctx, section).await
}

/// Whether a redirect under `old_base` and a page under `site` are at the same place below each.
fn same_place(old_base: &Path, site: &Section) -> Expr {
    let rest = |table: &'static str, base: &Path| {
        let start = base.key().chars().count() as i32 + 1;
        Expr::from(sea_orm::sea_query::Func::cust("SUBSTR").arg(Expr::col((table, Column::PathKey))).arg(start))
    };
    rest("redirects", old_base).eq(rest("pages", site.path()))
}

/// Removes the redirects at paths where the subtree now has a section or a live page.
pub async fn take_over_below(ctx: &Context, section: &Section) -> Result<()> {
    let mut live = pages_under(section.path());
    live.column(page::Column::PathKey).and_where(page::Column::LiveRevisionId.is_not_null());
    let pages = Column::Target.eq(Target::Page).and(Column::PathKey.in_subquery(live));
    Entity::delete_many().filter(under("redirects", section.path())).filter(pages).exec(&ctx.db).await?;
    for chunk in living(ctx, section).chunks(500) {
        let sections = Column::PathKey.is_in(chunk.iter().map(|(_, path)| path.key()));
        Entity::delete_many().filter(Column::Target.eq(Target::Section)).filter(sections).exec(&ctx.db).await?;
    }
    Ok(())
}
