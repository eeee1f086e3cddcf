use serde::Serialize;

use super::records::Page;

/// One use of a plug-in's tag: `[name.modifier/ argument]body[/name]`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TagCall {
    pub modifier: Option<String>,
    /// As plain text, with its own tags expanded.
    pub argument: String,
    /// As HTML, with its own tags expanded.
    pub body: Option<String>,
    /// The page that is being rendered.
    pub page: Option<Page>,
    pub locale: String,
}

/// What takes a tag's place. It is not expanded again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TagOutput {
    /// Escaped for where it lands.
    Text(String),
    /// Sanitised with the content around it, unless that is trusted.
    Html(String),
}
