//! The number of records of each kind.

use deckle_entities::{
    api_token, asset_version, change, message, page, plugin_value, preview_token, redirect, release, revision,
    schedule, section, task, trash_item, user, webhook, webhook_delivery,
};
use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QuerySelect, QueryTrait};

use crate::{Context, PageKind, Result, Role};

/// The schema describes each.
pub struct RecordCounts {
    pub sections: u64,
    pub pages: u64,
    pub live_pages: u64,
    pub templates: u64,
    pub libraries: u64,
    pub revisions: u64,
    pub assets: u64,
    pub content_types: u64,
    pub redirects: u64,
    pub messages: u64,
    pub trash_items: u64,
    pub trashed_pages: u64,
    pub admins: u64,
    pub editors: u64,
    pub members: u64,
    pub api_tokens: u64,
    pub preview_tokens: u64,
    pub releases: u64,
    pub schedules: u64,
    pub tasks: u64,
    pub webhooks: u64,
    pub webhook_deliveries: u64,
    pub stored_values: u64,
    pub changes: u64,
}

pub async fn record_counts(ctx: &Context) -> Result<RecordCounts> {
    ctx.caller().require_admin()?;
    let db = &ctx.db;
    let kept = || page::Entity::find().filter(page::Column::TrashId.eq(0));
    let pages = |kind: PageKind| kept().filter(page::Column::Kind.eq(kind));
    let users = |role: Role| {
        user::Entity::find().filter(user::Column::Role.eq(role)).filter(user::Column::Realm.ne(user::TOKENS))
    };
    let assets = asset_version::Entity::find()
        .filter(asset_version::Column::UntilNumber.eq(asset_version::OPEN))
        .filter(asset_version::Column::PageId.in_subquery(kept().select_only().column(page::Column::Id).into_query()));
    let content_types = ctx.model().all().count() as u64;
    Ok(RecordCounts {
        sections: section::Entity::find().filter(section::Column::TrashId.eq(0)).count(db).await?,
        pages: pages(PageKind::Page).count(db).await?,
        live_pages: pages(PageKind::Page).filter(page::Column::LiveRevisionId.is_not_null()).count(db).await?,
        templates: pages(PageKind::Template).count(db).await?,
        libraries: pages(PageKind::Library).count(db).await?,
        revisions: revision::Entity::find().count(db).await?,
        assets: assets.count(db).await?,
        content_types,
        redirects: redirect::Entity::find().count(db).await?,
        messages: message::Entity::find().count(db).await?,
        trash_items: trash_item::Entity::find().count(db).await?,
        trashed_pages: page::Entity::find().filter(page::Column::TrashId.ne(0)).count(db).await?,
        admins: users(Role::Admin).count(db).await?,
        editors: users(Role::Editor).count(db).await?,
        members: users(Role::Member).count(db).await?,
        api_tokens: api_token::Entity::find().count(db).await?,
        preview_tokens: preview_token::Entity::find().count(db).await?,
        releases: release::Entity::find().count(db).await?,
        schedules: schedule::Entity::find().count(db).await?,
        tasks: task::Entity::find().count(db).await?,
        webhooks: webhook::Entity::find().count(db).await?,
        webhook_deliveries: webhook_delivery::Entity::find().count(db).await?,
        stored_values: plugin_value::Entity::find()
            .filter(plugin_value::Column::ExpiresAt.gt(ctx.now))
            .count(db)
            .await?,
        changes: change::Entity::find().count(db).await?,
    })
}
