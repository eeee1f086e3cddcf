//! Deckle's tables as sea-orm models.
//!
//! Times are microseconds since 1970 in UTC, so that every database keeps them alike.

mod enums;

pub mod api_token;
pub mod apply_mark;
pub mod asset;
pub mod asset_version;
pub mod change;
pub mod content_type;
pub mod field_reference;
pub mod field_value;
pub mod kept_answer;
pub mod key;
pub mod link;
pub mod login_failure;
pub mod message;
pub mod page;
pub mod plugin_value;
pub mod preview_token;
pub mod redirect;
pub mod release;
pub mod release_item;
pub mod revision;
pub mod revision_tag;
pub mod schedule;
pub mod search_document;
pub mod search_terms;
pub mod section;
pub mod session;
pub mod state;
pub mod task;
pub mod task_run;
pub mod text;
pub mod trash_item;
pub mod user;
pub mod webhook;
pub mod webhook_delivery;

use sea_orm::{ColumnDef, ColumnTrait, EntityTrait, IdenStatic, Iterable, PrimaryKeyToColumn};

pub use enums::{Access, Action, LinkKind, LiveAction, PageKind, Permission, Role, SectionKind, Sharing, Target};

/// What an entity expects of its table.
pub struct Shape {
    pub table: &'static str,
    pub columns: Vec<(&'static str, ColumnDef)>,
    pub key: Vec<&'static str>,
}

fn shape<E: EntityTrait>(entity: E) -> Shape {
    Shape {
        table: entity.table_name(),
        columns: E::Column::iter().map(|column| (column.as_str(), column.def())).collect(),
        key: E::PrimaryKey::iter().map(|key| key.into_column().as_str()).collect(),
    }
}

/// Those of all entities.
pub fn shapes() -> Vec<Shape> {
    vec![
        shape(api_token::Entity),
        shape(apply_mark::Entity),
        shape(asset::Entity),
        shape(asset_version::Entity),
        shape(change::Entity),
        shape(content_type::Entity),
        shape(field_reference::Entity),
        shape(field_value::Entity),
        shape(kept_answer::Entity),
        shape(key::Entity),
        shape(link::Entity),
        shape(login_failure::Entity),
        shape(message::Entity),
        shape(page::Entity),
        shape(plugin_value::Entity),
        shape(preview_token::Entity),
        shape(redirect::Entity),
        shape(release::Entity),
        shape(release_item::Entity),
        shape(revision::Entity),
        shape(revision_tag::Entity),
        shape(schedule::Entity),
        shape(search_document::Entity),
        shape(search_terms::Entity),
        shape(section::Entity),
        shape(session::Entity),
        shape(state::Entity),
        shape(task::Entity),
        shape(task_run::Entity),
        shape(text::Entity),
        shape(trash_item::Entity),
        shape(user::Entity),
        shape(webhook::Entity),
        shape(webhook_delivery::Entity),
    ]
}
