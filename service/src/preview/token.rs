//! Making, listing and revoking preview tokens.

use std::{sync::Arc, time::Duration};

use deckle_entities::preview_token::{Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr};

use super::PREFIX;
use crate::{
    Action, Context, Error, Listing, Permission, Result, Time, Window,
    change::Entry,
    clock,
    listing::{By, Sort},
    page::{self, Page, Stage, View},
    release,
    section::{self, Section},
    store,
    text::{self, quote},
    user, validate,
};

const DAY: u64 = 86_400;
const LONGEST_DAYS: u64 = 366;

/// It names exactly one of a page, a section and a release.
pub struct TokenInput {
    pub page: Option<String>,
    pub section: Option<String>,
    pub release: Option<String>,
    pub expires_at: Option<Time>,
}

#[derive(Clone)]
pub struct Token {
    pub id: i64,
    pub page: Option<Page>,
    pub section: Option<Arc<Section>>,
    pub release: Option<String>,
    pub author: Option<String>,
    pub created_at: Time,
    pub expires_at: Time,
    pub revoked_at: Option<Time>,
}

/// Returns the token's secret too. Only its digest is stored.
pub async fn create(ctx: &Context, input: TokenInput) -> Result<(Token, String)> {
    ctx.caller().require_login()?;
    let author_id = ctx.caller().user_id().ok_or_else(|| Error::forbidden("A preview token needs a user."))?;
    let expires_at = input.expires_at.map_or(ctx.after(Duration::from_secs(DAY)), |time| time.timestamp_micros());
    if expires_at <= ctx.now || expires_at > ctx.after(Duration::from_secs(LONGEST_DAYS * DAY)) {
        return Err(Error::invalid("input.expiresAt", format!("must be within the next {LONGEST_DAYS} days")));
    }
    let (section, page_id, release_id) = match (&input.page, &input.section, &input.release) {
        (Some(page), None, None) => {
            let (row, section) = page::resolve_for(ctx, page, Permission::Write, "share a preview of").await?;
            (section, Some(row.id), None)
        }
        (None, Some(section), None) => (section::resolve(ctx, "input.section", section).await?, None, None),
        (None, None, Some(name)) => {
            let release = release::resolve(ctx, name).await?;
            (ctx.section(release.section_id)?, None, Some(release.id))
        }
        _ => return Err(Error::invalid("input", "must have exactly one of page, section and release")),
    };
    if page_id.is_none() {
        ctx.approve(Permission::Write, &section, section.path().as_str(), "share a preview of that").await?;
    }
    Entity::delete_many().filter(Column::ExpiresAt.lte(ctx.now)).exec(&ctx.db).await?;
    let secret = format!("{PREFIX}{}", text::random(32)?);
    let (digest, section_id, created_at) = (text::digest(&secret), section.id(), ctx.now);
    let mut row = Model {
        id: 0,
        digest,
        access: section.set_access,
        section_id,
        page_id,
        release_id,
        author_id,
        created_at,
        expires_at,
        revoked_at: None,
    };
    row.id = store::insert(&ctx.db, row.clone()).await?;
    ctx.record(Entry::section(Action::PreviewTokenCreated, &section).named(&row.id.to_string()));
    Ok((one(ctx, row).await?, secret))
}

fn within_keys(ctx: &Context) -> sea_orm::Select<Entity> {
    Entity::find().filter(ctx.held(Column::SectionId)).filter(Column::ExpiresAt.gt(ctx.now))
}

pub async fn revoke(ctx: &Context, id: &str) -> Result<Token> {
    ctx.caller().require_login()?;
    let found = within_keys(ctx).filter(Column::Id.is_in(validate::id(id))).one(&ctx.db).await?;
    let stored = found.ok_or_else(|| Error::not_found(format!("There is no preview token {}.", quote(id))))?;
    let section = ctx.section(stored.section_id)?;
    ctx.approve(Permission::Write, &section, section.path().as_str(), "revoke a preview token").await?;
    let row = Model { revoked_at: stored.revoked_at.or(Some(ctx.now)), ..stored.clone() };
    if store::update(&ctx.db, &stored, &row).await? {
        ctx.record(Entry::section(Action::PreviewTokenRevoked, &section).named(id));
    }
    one(ctx, row).await
}

/// The tokens within the caller's keys that have not expired, latest first.
pub async fn list(ctx: &Context, window: &Window) -> Result<Listing<Token>> {
    ctx.caller().require_any_key()?;
    ctx.visit().forbid_caching();
    let columns = vec![By::Number(Expr::col(Column::Id), |row: &Model| row.id)];
    let sort = Sort { name: "preview tokens", columns, descending: true };
    let rows = sort.fetch(ctx, within_keys(ctx).into_query(), window, |row| Model::from_query_result(row, "")).await?;
    let tokens = shown(ctx, &rows.items).await?;
    rows.convert(|_| Ok(tokens))
}

async fn one(ctx: &Context, row: Model) -> Result<Token> {
    shown(ctx, &[row]).await?.pop().ok_or_else(|| Error::internal("a preview token was lost"))
}

async fn shown(ctx: &Context, rows: &[Model]) -> Result<Vec<Token>> {
    let ids = |id: fn(&Model) -> Option<i64>| rows.iter().filter_map(id).collect::<Vec<_>>();
    let pages = page::related(ctx, &View::at(Stage::Draft), ids(|row| row.page_id)).await?;
    let releases = release::names(ctx, ids(|row| row.release_id)).await?;
    let authors = user::names(ctx, ids(|row| Some(row.author_id))).await?;
    let token = |row: &Model| Token {
        id: row.id,
        page: row.page_id.and_then(|id| pages.get(&id)).cloned(),
        section: ctx
            .section(row.section_id)
            .ok()
            .filter(|it| row.page_id.or(row.release_id).is_none() && !it.is_trashed()),
        release: row.release_id.and_then(|id| releases.get(&id)).cloned(),
        author: authors.get(&row.author_id).cloned(),
        created_at: clock::from_stored(row.created_at),
        expires_at: clock::from_stored(row.expires_at),
        revoked_at: row.revoked_at.map(clock::from_stored),
    };
    Ok(rows.iter().map(token).collect())
}
