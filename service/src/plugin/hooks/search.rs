//! What search finds.

use serde::Deserialize;

use crate::plugin::{hook::hooks, records::Page};

hooks! {
    /// Says whether a page that has not opted out is indexed, at one revision.
    CanIndex = "can_index" -> bool { page: Page }

    /// Adds to what is indexed for a page, at one revision.
    Index = "index" -> Additions {
        page: Page,
        /// Its own content as plain text.
        text: String,
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Additions {
    /// Further words that find the page.
    pub terms: Vec<String>,
    /// Hits of their own, which whoever may read the page can find.
    pub addresses: Vec<Address>,
}

/// Something beside a page that search finds, such as a video that the page shows.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Address {
    /// The hit's `type`, and what a script calls `type`.
    #[serde(rename = "type")]
    pub kind: String,
    pub url: String,
    pub title: String,
    #[serde(default)]
    pub text: String,
}

impl Address {
    pub fn new(
        kind: impl Into<String>,
        url: impl Into<String>,
        title: impl Into<String>,
        text: impl Into<String>,
    ) -> Self {
        Self { kind: kind.into(), url: url.into(), title: title.into(), text: text.into() }
    }
}
