//! What a caller may do in this request: the stored rights, or those that handlers give.

use std::sync::Arc;

use deckle_entities::{key, page, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use crate::{
    Access, Caller, Context, Path, Result, Role,
    access::Identity,
    plugin::{
        Hook,
        hooks::{Authorize, IsMember},
    },
};

pub async fn of_user(ctx: &Context, user: user::Model, session_id: Option<i64>) -> Result<Caller> {
    let keys = stored_keys(ctx, &user).await?;
    of_holder(ctx, user, keys, session_id).await
}

pub async fn stored_keys(ctx: &Context, user: &user::Model) -> Result<Vec<key::Model>> {
    Ok(match user.role {
        Role::Editor => key::Entity::find().filter(key::Column::UserId.eq(user.id)).all(&ctx.db).await?,
        Role::Member | Role::Admin => Vec::new(),
    })
}

pub async fn of_holder(
    ctx: &Context,
    mut user: user::Model,
    stored_keys: Vec<key::Model>,
    session_id: Option<i64>,
) -> Result<Caller> {
    let visit = ctx.visit();
    let own_section = ctx.section(user.realm).ok().filter(|_| user.role == Role::Member);
    let mut given = None;
    if ctx.has_handlers() {
        let record = crate::user::record(ctx, &user);
        visit.state().user = Some(record.clone());
        let ask = visit.decide(own_section.as_deref(), || Ok(Authorize { user: record }));
        given = visit.once(Authorize::NAME, String::new(), ask).await?;
    }
    let keys = match given {
        Some(rights) => {
            user.role = rights.role;
            visit.state().user = Some(crate::user::record(ctx, &user));
            let key = |(path, permission): (String, _)| {
                let section_id = ctx.tree().at(&Path::parse(&path).ok()?)?.id();
                Some(key::Model { user_id: user.id, section_id, permission })
            };
            rights.keys.into_iter().filter_map(key).collect()
        }
        None => stored_keys,
    };
    let memberships = memberships(ctx, own_section.map(|section| section.id())).await?;
    Ok(Caller::User(Arc::new(Identity { user, keys, memberships, session_id })))
}

pub async fn of_anonymous(ctx: &Context) -> Result<Caller> {
    Ok(Caller::Anonymous { memberships: memberships(ctx, None).await? })
}

/// The sections whose MEMBERS pages the caller reads.
pub async fn memberships(ctx: &Context, own: Option<i64>) -> Result<Vec<i64>> {
    if !ctx.visit().plugins().has::<IsMember>() {
        return Ok(own.into_iter().collect());
    }
    let ask = async {
        let mut memberships = Vec::new();
        for id in sections_with_members(ctx).await? {
            let section = ctx.section(id)?;
            let verdict = ctx.visit().allow(Some(&section), || Ok(IsMember { section: section.record() })).await?;
            memberships.extend(verdict.unwrap_or(own == Some(id)).then_some(id));
        }
        Ok(memberships)
    };
    ctx.visit().once(IsMember::NAME, String::new(), ask).await
}

/// The sections that some MEMBERS page or section belongs to.
async fn sections_with_members(ctx: &Context) -> Result<std::collections::BTreeSet<i64>> {
    let pages = page::Entity::find().filter(page::Column::TrashId.eq(0i64));
    let pages = pages.filter(page::Column::Access.eq(Access::Members));
    let holders: Vec<i64> =
        pages.select_only().column(page::Column::SectionId).distinct().into_tuple().all(&ctx.db).await?;
    let tree = ctx.tree();
    let closed = tree.closed().iter().filter_map(|id| tree.get(*id)?.members_of);
    Ok(closed.chain(holders.into_iter().filter_map(|id| Some(tree.get(id)?.members_of.unwrap_or(id)))).collect())
}
