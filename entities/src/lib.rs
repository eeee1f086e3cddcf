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

pub use enums::{Access, Action, LinkKind, LiveAction, PageKind, Permission, Role, SectionKind, Sharing, Target};
