use deckle_entities::redirect::{Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{delete, leave, target};
use crate::{
    Action, Context, Error, Permission, Result, Target,
    change::Entry,
    page::{self, Page, Place},
    store::among,
    validate,
};

/// Makes `from` lead to the page, in place of whatever it led to.
pub async fn add(ctx: &Context, from: &str, page: &str) -> Result<Page> {
    let (row, _) = page::resolve_for(ctx, page, Permission::Read, "redirect to").await?;
    let from = validate::path("from", from)?;
    let section = ctx.tree().nearest(&from)?;
    // Readers meet a redirect only once its page is live, so for a draft it is part of the draft.
    let current = target(ctx, Target::Page, &from).await?;
    let shows = row.live_revision_id.is_some() || (current.is_some() && ctx.caller().holds(&section));
    let permission = if shows { Permission::Publish } else { Permission::Write };
    ctx.approve(permission, &section, from.as_str(), &format!("redirect {from}")).await?;
    if page::row_at(ctx, &Place::of(ctx, &from).path).await?.is_some() {
        return Err(Error::conflict(format!("There is a page at {from}.")));
    }
    if current != Some(row.id) {
        delete(ctx, Target::Page, &from).await?;
        leave(ctx, Target::Page, &from, row.id).await?;
        ctx.record(Entry::page(Action::RedirectAdded, &row).from(section.id(), from.as_str()));
    }
    page::newest(ctx, row).await
}

/// Tells whether there was a redirect at `from`.
pub async fn remove(ctx: &Context, from: &str) -> Result<bool> {
    ctx.caller().require_login()?;
    let from = validate::path("from", from)?;
    let section = ctx.tree().nearest(&from)?;
    ctx.approve(Permission::Publish, &section, from.as_str(), &format!("remove the redirect at {from}")).await?;
    let removed = Entity::delete_many().filter(Column::PathKey.eq(from.key())).exec(&ctx.db).await?.rows_affected > 0;
    if removed {
        ctx.record(Entry::section(Action::RedirectRemoved, &section).at_path(from.as_str()));
    }
    Ok(removed)
}

/// The paths that lead to the page. They may be names that it had as a draft, so they need a key.
pub async fn of_page(ctx: &Context, page: &Page) -> Result<Vec<String>> {
    ctx.caller().require(Permission::Read, page.section(), "see a page's redirects")?;
    let cohort = page.cohort();
    let load = || {
        Entity::find()
            .filter(Column::Target.eq(Target::Page))
            .filter(among(Column::TargetId, cohort.members.iter().map(|member| member.row.id)))
            .order_by_asc(Column::PathKey)
            .all(&ctx.db)
    };
    let all = cohort.redirects.get_or_try_init(load).await?;
    let own = all.iter().filter(|redirect| redirect.target_id == page.id() && redirect.path_key != page.row().path_key);
    let told = own.filter(|redirect| ctx.may_name(&redirect.path, page.section().id()));
    Ok(told.map(|redirect| redirect.path.clone()).collect())
}
