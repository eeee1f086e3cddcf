//! Pages, sections and users as handlers see them.

use serde::Serialize;
use serde_json::Value;

use crate::{Access, PageKind, Role, Time, page::Format};

/// A script finds its kind in `type`: `page`, `section` or `user`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "few exist at once, and handlers match on a plain `Page`")]
pub enum Record {
    Page(Page),
    Section(Section),
    User(User),
}

/// A page at one revision.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Page {
    /// None until it is stored.
    pub id: Option<String>,
    pub kind: PageKind,
    pub path: String,
    /// Its section's path.
    pub section: String,
    pub locale: String,
    /// The strictest setting on it and on the sections above.
    pub access: Access,
    pub title: String,
    pub description: Option<String>,
    pub tags: Vec<String>,
    /// An empty object where it has none.
    pub attributes: Value,
    /// The names of its own contents.
    pub contents: Vec<String>,
    /// The name of its content type.
    pub content_type: Option<String>,
    /// Its typed data as `savePage` takes it, with pages and assets by their ids. Empty where it has no type.
    pub data: serde_json::Map<String, Value>,
    pub position: Option<i32>,
    pub in_menu: bool,
    /// Whether some revision of it is published.
    pub live: bool,
    pub published_at: Option<Time>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Section {
    /// None until it is stored.
    pub id: Option<String>,
    pub path: String,
    pub locale: String,
    /// The strictest setting on it and on the sections above.
    pub access: Access,
    pub title: String,
    pub description: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct User {
    /// None until it is stored.
    pub id: Option<String>,
    pub login: String,
    pub name: String,
    pub role: Role,
    /// The path of a member's section.
    pub section: Option<String>,
    pub disabled: bool,
    /// Whether this is an API token. Its `login` is then the token's name, which may equal a person's.
    pub api_token: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Content {
    pub name: String,
    pub format: Format,
    pub source: String,
}

/// A row that has not been stored has the id 0.
pub(crate) fn id(id: i64) -> Option<String> {
    (id != 0).then(|| id.to_string())
}
