//! HTML, Markdown and plain text, each turned into HTML or into text.

mod address;
mod autolink;
mod complexity;
mod heading;
mod markdown;
mod plain;
mod prose;
mod sanitise;
#[cfg(test)]
mod tests;

pub use address::{Address, addresses, readdress};
pub(crate) use autolink::BREAK;
pub use markdown::first_heading;
pub(crate) use markdown::{parser, to_html_reading as markdown_to_html};
pub(crate) use plain::BLOCKS;
pub use plain::html_to_text;

/// The language that a content is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Format {
    Html,
    /// GitHub Flavored Markdown, with footnotes and heading ids.
    Markdown,
    Text,
}

/// The content as HTML, sanitised unless it is `trusted`.
///
/// Untrusted markup that is too tangled to sanitise in linear time, such as elements nested more than 512 deep,
/// comes out as paragraphs of its text.
pub fn to_html(source: &str, format: Format, trusted: bool) -> String {
    match (format, trusted) {
        (Format::Text, _) => plain::text_to_html(source),
        (Format::Html, true) => source.to_owned(),
        (Format::Html, false) => sanitise::clean(source),
        (Format::Markdown, true) => markdown::to_html(source),
        (Format::Markdown, false) => sanitise::clean(&markdown::to_html(source)),
    }
}

/// What a reader sees of the content, without markup.
pub fn to_text(source: &str, format: Format) -> String {
    match format {
        Format::Html => html_to_text(source),
        Format::Markdown => html_to_text(&markdown::to_html(source)),
        Format::Text => source.to_owned(),
    }
}
