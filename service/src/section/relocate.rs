use std::sync::Arc;

use deckle_entities::{
    page::{self, Column},
    section,
};
use sea_orm::{
    EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait, Func},
};

use super::{Section, ensure, handlers, resolve};
use crate::{
    Action, Context, Error, Path, Permission, Result, Target,
    change::Entry,
    page::{row_at, under},
    path::MAX_PATH,
    redirect, store, validate,
};

/// Moves the section and all below it, and leaves a redirect at each old path.
pub async fn move_to(ctx: &Context, section: &str, to: &str) -> Result<Arc<Section>> {
    ctx.caller().require_login()?;
    let section = resolve(ctx, "section", section).await?;
    let from = section.path();
    ctx.approve(Permission::Publish, &section, from.as_str(), &format!("move {from}")).await?;
    let to = validate::path("to", to)?;
    let Some(old_parent) = section.row.parent_id else {
        return Err(Error::invalid("section", "the root cannot be moved"));
    };
    if to == *from && to.name() == from.name() {
        return Ok(section);
    }
    if to != *from {
        refuse_cycle(ctx, &section, &to).await?;
    }

    let pages = Expr::col(Column::TrashId).eq(0i64).and(under("pages", from));
    let parent = prepare_destination(ctx, &section, from, &to, pages.clone()).await?;
    let row = section::Model { parent_id: Some(parent.id()), name: to.name().into(), ..section.row.clone() };
    handlers::announce(ctx, &section, &row).await?;
    redirect::leave_below(ctx, &section).await?;
    store::update(&ctx.db, &section.row, &row).await?;
    let moved = ctx.put_section(row)?;
    repath_pages(ctx, pages, from, moved.path()).await?;
    redirect::arrive_below(ctx, from, &moved).await?;
    ctx.record(Entry::section(Action::SectionMoved, &moved).from(old_parent, from.as_str()));
    handlers::after(ctx, Some(&section), &moved).await.map(|()| moved)
}

async fn refuse_cycle(ctx: &Context, section: &Section, to: &Path) -> Result<()> {
    if section.path().contains(to) {
        return Err(Error::invalid("to", format!("lies inside {}, the section that is being moved", section.path())));
    }
    // The caller may not know that a section above `to` has just been moved into this one. Creating a new
    // section in its place would not be what they meant.
    let tree = ctx.tree();
    for missing in std::iter::successors(to.parent(), Path::parent).take_while(|path| tree.at(path).is_none()) {
        let moved = redirect::target(ctx, Target::Section, &missing).await?.and_then(|id| tree.get(id));
        if let Some(moved) = moved.filter(|moved| moved.id() != section.id() && moved.is_within(section.id())) {
            let (now, path) = (moved.path(), section.path());
            return Err(Error::conflict(format!("{missing} has moved to {now}, so {path} cannot be moved into it.")));
        }
    }
    Ok(())
}

/// Checks that `to` is free for `section`, whose `pages` have paths under `from`, and gives the section above it.
pub async fn prepare_destination(
    ctx: &Context,
    section: &Section,
    from: &Path,
    to: &Path,
    pages: Expr,
) -> Result<Arc<Section>> {
    let nearest = ctx.tree().nearest(to)?;
    // A key to the section itself is enough to put it back where it was, but not to create sections above it.
    if to != section.path() || ctx.section(section.row.parent_id.unwrap_or_default())?.is_trashed() {
        ctx.approve(Permission::Publish, &nearest, to.as_str(), &format!("put a section at {to}")).await?;
    }
    if nearest.id() != section.id() && (nearest.path() == to || row_at(ctx, to).await?.is_some()) {
        return Err(Error::conflict(format!("There is already a page or a section at {to}.")));
    }

    let by_length = Expr::from(Func::char_length(Expr::col(Column::PathKey)));
    let longest = page::Entity::find().select_only().column(Column::Path).filter(pages).order_by_desc(by_length);
    let longest: Option<String> = longest.into_tuple().one(&ctx.db).await?;
    let tree = ctx.tree();
    let mut below: Vec<_> = tree.subtree(section.id()).iter().map(|inner| inner.path().below(section.path())).collect();
    below.extend(longest.map(|path| Path::stored(&path).below(from)));
    if below.iter().any(|rest| to.join(rest).length() > MAX_PATH) {
        return Err(Error::invalid("to", format!("would make a path below it longer than {MAX_PATH} characters")));
    }
    ensure(ctx, &to.parent().unwrap_or_else(Path::root), None).await
}

/// Replaces `from` with `to` at the start of the paths of `pages`, in one statement.
pub async fn repath_pages(ctx: &Context, pages: Expr, from: &Path, to: &Path) -> Result<()> {
    let replaced = |column: Column, from: &str, to: &str| {
        let rest = Func::cust("SUBSTR").arg(Expr::col(column)).arg(from.chars().count() as i32 + 1);
        Expr::from(Func::cust("CONCAT").arg(to).arg(rest))
    };
    page::Entity::update_many()
        .col_expr(Column::Path, replaced(Column::Path, from.as_str(), to.as_str()))
        .col_expr(Column::PathKey, replaced(Column::PathKey, from.key(), to.key()))
        .filter(pages)
        .exec(&ctx.db)
        .await?;
    Ok(())
}
