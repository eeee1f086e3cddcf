//! From a request's Authorization header to its caller, with the rights that they have at this moment.

use std::sync::Arc;

use deckle_entities::{api_token, user};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{known_tokens, login::Claim, rights, session};
use crate::{
    Caller, Client, Cms, Context, Error, Result, Role,
    plugin::{Visit, hooks::Identify},
    preview,
    user::API_TOKEN_PREFIX,
};

/// The client of a request that is made on the command line, by whoever holds the database.
pub fn operator(request_id: String) -> Client {
    Client { request_id, is_operator: true, ..Client::default() }
}

/// Notes the user that an `identify` handler names, and creates them if a `lookup` handler knows a new one.
pub async fn ask_handlers(visit: &Arc<Visit>) -> Result<()> {
    if visit.client().is_operator {
        return Ok(());
    }
    let Some(name) = visit.decide(None, || Ok(Identify {})).await? else { return Ok(()) };
    Box::pin(note_named(visit, &name.login, name.section.as_deref())).await
}

async fn note_named(visit: &Arc<Visit>, login: &str, section: Option<&str>) -> Result<()> {
    let snapshot = visit.cms.begin(false, visit.clone()).await?;
    let claim = Claim::of_login(&snapshot, login, section).await?;
    if claim.is_new() && visit.is_dry_run() {
        visit.state().newcomer = Some((login.into(), section.map(Into::into)));
        return Ok(());
    }
    let user = if claim.is_new() {
        drop(snapshot);
        let ctx = visit.cms.begin(true, visit.clone()).await?;
        let user = Claim::of_login(&ctx, login, section).await?.user(&ctx).await?;
        ctx.commit().await?;
        user
    } else {
        claim.user(&snapshot).await?
    };
    visit.state().identified = Some(user.ok_or_else(unknown_user)?.id);
    Ok(())
}

/// A snapshot for a client whose request is not GraphQL. Only the handlers that say who they are run for it.
pub async fn identified(cms: &Cms, client: Arc<Client>) -> Result<Context> {
    let visit = cms.visit(client);
    visit.state().is_request = true;
    ask_handlers(&visit).await?;
    cms.read(visit).await
}

/// Fails unless the client is somebody. It stores nothing, since their request may turn out to be a dry run.
pub async fn require_somebody(cms: &Cms, client: Arc<Client>) -> Result<()> {
    let visit = cms.visit(client);
    visit.state().is_request = true;
    visit.make_dry_run();
    ask_handlers(&visit).await?;
    if visit.state().newcomer.is_some() {
        return Ok(());
    }
    cms.read(visit).await?.caller().require_login()
}

fn unknown_user() -> Error {
    Error::unauthenticated("The request names a user who does not exist or is disabled.")
}

async fn active_user(ctx: &Context, id: i64) -> Result<Option<user::Model>> {
    Ok(user::Entity::find_by_id(id).one(&ctx.db).await?.filter(|user| is_active(ctx, user)))
}

/// Bad credentials fail the request. Serving it anonymously would make a script think that drafts are gone.
pub async fn identify(ctx: &Context) -> Result<Caller> {
    if ctx.client().is_operator {
        return Ok(Caller::Operator);
    }
    let (mut identified, newcomer) = {
        let state = ctx.visit().state();
        (state.identified, state.newcomer.clone())
    };
    if let Some((login, section)) = newcomer {
        if !ctx.is_writing() {
            return rights::of_anonymous(ctx).await;
        }
        let create = async { Claim::of_login(ctx, &login, section.as_deref()).await?.user(ctx).await };
        identified = Some(Box::pin(create).await?.ok_or_else(unknown_user)?.id);
    }
    if let Some(id) = identified {
        return rights::of_user(ctx, active_user(ctx, id).await?.ok_or_else(unknown_user)?, None).await;
    }
    let Some(header) = ctx.client().header("authorization").map(str::trim).filter(|header| !header.is_empty()) else {
        return rights::of_anonymous(ctx).await;
    };
    let token = match header.split_once(' ') {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => token.trim(),
        _ => return Err(Error::unauthenticated("The Authorization header must be \"Bearer \" and a token.")),
    };
    let refusal = || Error::unauthenticated("The token is not valid, or no longer.");
    if token.starts_with(preview::PREFIX) {
        return Box::pin(preview::admit(ctx, token)).await?.ok_or_else(refusal);
    }
    if token.starts_with(API_TOKEN_PREFIX) {
        let holder = known_tokens::holder(ctx, token).await?;
        let holder = holder.filter(|it| is_in_force(ctx, &it.token) && is_active(ctx, &it.user)).ok_or_else(refusal)?;
        return rights::of_holder(ctx, holder.user.clone(), holder.keys.clone(), None).await;
    }
    let session = session::of_token(ctx, token).await?.ok_or_else(refusal)?;
    rights::of_user(ctx, active_user(ctx, session.user_id).await?.ok_or_else(refusal)?, Some(session.id)).await
}

fn is_in_force(ctx: &Context, token: &api_token::Model) -> bool {
    token.revoked_at.is_none() && token.expires_at.is_none_or(|time| time > ctx.now)
}

/// The present rights of a user who is not the request's caller. None if they could not send a request now.
pub async fn rights_of_absent(ctx: &Context, user_id: i64) -> Result<Option<Caller>> {
    let Some(user) = active_user(ctx, user_id).await? else { return Ok(None) };
    if user.realm == user::TOKENS {
        let token = api_token::Entity::find().filter(api_token::Column::UserId.eq(user_id)).one(&ctx.db).await?;
        if !token.is_some_and(|token| is_in_force(ctx, &token)) {
            return Ok(None);
        }
    }
    let rights = rights::of_user(ctx, user, None).await;
    // Handlers must not take the request for that user's.
    ctx.visit().state().user = None;
    rights.map(Some)
}

pub fn is_active(ctx: &Context, user: &user::Model) -> bool {
    let has_section = || ctx.section(user.realm).is_ok_and(|section| !section.is_trashed());
    !user.disabled && (user.role != Role::Member || has_section())
}
