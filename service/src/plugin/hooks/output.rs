//! How things are shown.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::{
    page::Format,
    plugin::{
        hook::hooks,
        records::{Page, Record},
    },
};

hooks! {
    /// Gives the text that a `[[variable]]` is shown as.
    ShowData = "show_data" -> String { name: String, value: Value, page: Option<Page> }

    /// Gives the title that a page or section is shown with. Filters and orders use the stored one.
    RecordTitle = "record_title" -> String { record: Record }

    /// Gives a page's public address.
    PageUrl = "page_url" -> String {
        page: Page,
        /// The built-in one.
        url: String,
    }

    /// Gives the `<meta>` lines of `[header]`, by name, in place of the page's description.
    FetchMetadata = "fetch_metadata" -> BTreeMap<String, String> { page: Page }

    /// Supplies a content that the page, its templates and its libraries do not have.
    GetContent = "get_content" -> Supplied { page: Page, name: String }

    /// A content or a `source` is about to be rendered. The answer is rendered in its place.
    PreRender = "pre_render" -> String {
        source: String,
        format: Format,
        /// The content's name.
        name: Option<String>,
        page: Option<Page>,
    }

    /// A render has ended. An answer replaces the HTML, which the next handler then sees. It is not sanitised.
    PostRender = "post_render" -> String { html: String, page: Option<Page> }
}

/// A content from a handler. Its tags are expanded and its markup is sanitised.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Supplied {
    pub source: String,
    #[serde(default)]
    pub format: Format,
}

impl Supplied {
    pub fn new(source: impl Into<String>, format: Format) -> Self {
        Self { source: source.into(), format }
    }
}
