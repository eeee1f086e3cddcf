//! Reading and writing pages, sections and users.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::plugin::{
    hook::hooks,
    records::{Content, Page, Record, Section},
};

hooks! {
    /// Finds the faults of a record that is being saved, by field. None accepts it. Built-in checks still apply.
    Validate = "validate" -> BTreeMap<String, String> {
        record: Record,
        /// None for a new record.
        previous: Option<Record>,
    }

    /// Judges one field that a save sets or changes. A content's field is `contents.` and its name.
    ValidateField = "validate_field" -> Verdict { record: Record, field: String, value: Value }

    /// A page, section or user is about to be created.
    PreInsert = "pre_insert" -> Changes { record: Record }

    /// A page, section or user has been created.
    PostInsert = "post_insert" -> () { record: Record }

    /// A page, section or user is about to change.
    PreUpdate = "pre_update" -> Changes { record: Record, previous: Record }

    /// A page, section or user has changed.
    PostUpdate = "post_update" -> () { record: Record, previous: Record }

    /// Says whether a page or section may be purged, or a user deleted.
    PreDelete = "pre_delete" -> bool { record: Record }

    /// A page or section has been purged, or a user deleted.
    PostDelete = "post_delete" -> () { record: Record }

    /// A query is about to look up a page or list pages.
    PreSelect = "pre_select" -> Selection {
        list: bool,
        /// The path that is looked up, or the section that is listed.
        path: Option<String>,
        locale: Option<String>,
    }

    /// A query has looked up or listed pages.
    PostSelect = "post_select" -> () { pages: Vec<Page> }

    /// Says whether a revision may go live.
    PrePublish = "pre_publish" -> bool { page: Page }

    /// A revision has gone live.
    PostPublish = "post_publish" -> () { page: Page }

    /// A section is about to be created. This comes before `PreInsert`.
    PreMakeSection = "pre_make_section" -> Changes { section: Section }

    /// A section has been created.
    PostMakeSection = "post_make_section" -> () { section: Section }

    /// A page is about to be created. This comes before `PreInsert`.
    PreMakePage = "pre_make_page" -> Changes { page: Page }

    /// A page has been created.
    PostMakePage = "post_make_page" -> () { page: Page }

    /// A new or changed content is about to be stored. The answer is stored in place of its source.
    PreMakeContent = "pre_make_content" -> String { page: Page, content: Content }

    /// A new or changed content has been stored.
    PostMakeContent = "post_make_content" -> () { page: Page, content: Content }

    /// Says what becomes of a page or section that is thrown away.
    Trash = "trash" -> Disposal { record: Record }
}

/// What a handler makes of one field. A script returns `true`, or the fault.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub enum Verdict {
    Valid,
    /// Completes "The field …".
    Invalid(String),
}

impl TryFrom<Value> for Verdict {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::Bool(true) => Ok(Self::Valid),
            Value::Bool(false) => Ok(Self::Invalid("is not valid".into())),
            Value::String(fault) => Ok(Self::Invalid(fault)),
            _ => Err("expected true, false or the text of a fault"),
        }
    }
}

/// Values to store in place of those that were given. Fields that the record does not have are ignored.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Changes {
    pub title: Option<String>,
    pub description: Option<String>,
    pub tags: Option<Vec<String>>,
    /// Added to a page's attributes.
    pub attributes: Option<Map<String, Value>>,
    /// A user's name.
    pub name: Option<String>,
}

/// What to read in place of what was asked for.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Selection {
    /// The page to look up, or a section that a list is narrowed to.
    pub path: Option<String>,
    pub locale: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[non_exhaustive]
pub enum Disposal {
    /// It goes to the trash, as it does without a handler.
    Keep,
    /// It is deleted for good at once.
    Purge,
}
