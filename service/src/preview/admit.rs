//! From a preview token to what it shows at this moment.

use std::sync::Arc;

use deckle_entities::{
    page,
    preview_token::{Column, Entity, Model},
};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, sea_query::Expr};

use super::Preview;
use crate::{Caller, Context, Result, auth, page::under, release, text::digest};

/// None unless the token is in force and its author still holds a key to what it shows.
pub(crate) async fn admit(ctx: &Context, secret: &str) -> Result<Option<Caller>> {
    let found = Entity::find().filter(Column::Digest.eq(digest(secret))).filter(Column::ExpiresAt.gt(ctx.now));
    let Some(token) = found.filter(Column::RevokedAt.is_null()).one(&ctx.db).await? else { return Ok(None) };
    let memberships = auth::memberships(ctx, None).await?;
    let Some(author) = auth::rights_of_absent(ctx, token.author_id).await? else { return Ok(None) };
    ctx.visit().forbid_caching();
    Ok(shown(ctx, &token, &author).await?.map(|it| Caller::Preview(Arc::new(Preview { memberships, ..it }))))
}

async fn shown(ctx: &Context, token: &Model, author: &Caller) -> Result<Option<Preview>> {
    let is_held = |section_id: i64| ctx.section(section_id).is_ok_and(|section| author.holds(&section));
    let mut preview = Preview::default();
    if let Some(id) = token.page_id {
        let page = page::Entity::find_by_id(id).one(&ctx.db).await?.filter(|page| is_held(page.section_id));
        return Ok(page.map(|_| Preview { opened: [id].into(), newest: [id].into(), ..preview }));
    }
    if !is_held(token.section_id) {
        return Ok(None);
    }
    if let Some(id) = token.release_id {
        preview.release_id = id;
        for (item, page) in release::pages(ctx, id).await?.iter().filter(|(_, page)| is_held(page.section_id)) {
            preview.opened.extend(item.revision_id.map(|_| page.id));
            let is_newest = item.revision_id == Some(page.draft_revision_id);
            if is_newest { &mut preview.newest } else { &mut preview.pinned }.insert(page.id);
        }
        return Ok(Some(preview));
    }
    let section = ctx.section(token.section_id)?;
    if !section.is_trashed() {
        let (live, draft) = (page::Column::LiveRevisionId, Expr::col(page::Column::DraftRevisionId));
        let differs =
            Condition::any().add(live.is_null()).add(sea_orm::sea_query::ExprTrait::ne(Expr::col(live), draft));
        let drafts = page::Entity::find().filter(page::Column::TrashId.eq(0i64)).filter(under("pages", section.path()));
        let ids = drafts.filter(differs).select_only().column(page::Column::Id).into_tuple::<i64>();
        preview.newest = ids.all(&ctx.db).await?.into_iter().collect();
        preview.entered = Some((section.id(), Ord::min(token.access, section.set_access)));
    }
    Ok(Some(preview))
}
