//! Content that comes from another system.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::plugin::hook::hooks;

hooks! {
    /// A page or user has been read from a source, and is about to be saved through the usual hooks.
    ImportRecord = "import_record" -> Intake {
        /// `folder`, `wordpress` or `sheet`.
        format: String,
        /// The file, item or row.
        place: String,
        /// `page` or `user`.
        kind: String,
        /// The page's path, or the user's login.
        target: String,
        /// The record as the source has it: front matter, an item's elements, or a row by its headings.
        values: Map<String, Value>,
    }
}

/// What becomes of an imported record. Only `skip` applies to a user.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Intake {
    /// Leaves it out of the import.
    pub skip: bool,
    /// Saves it here instead.
    pub path: Option<String>,
    /// Saves it without publishing.
    pub draft: bool,
    pub title: Option<String>,
    pub description: Option<String>,
    pub tags: Option<Vec<String>>,
    /// Added to the page's attributes.
    pub attributes: Option<Map<String, Value>>,
}
