//! Telling what a layout has given, and the documents that the export makes itself.

use deckle_service::export::{Document, Heading};

/// A page with a layout and such a name is that kind of file, unless the layout gives markup.
const TEXT_EXTENSIONS: [&str; 8] = ["css", "csv", "ics", "js", "json", "mjs", "txt", "webmanifest"];
const STYLE: &str = "body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem; font: 1.05rem/1.6 system-ui, sans-serif } \
    :root { color-scheme: light dark } img { max-width: 100%; height: auto } pre { overflow: auto }";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// An HTML document.
    Whole,
    /// HTML that needs a document around it.
    Part,
    /// Such as a feed.
    Other,
}

fn starts_with(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
}

/// The text from its first element or its doctype on.
fn past_prolog(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let skipped = [("<!--", "-->"), ("<?", "?>")].into_iter().find(|(start, _)| text.starts_with(start));
        match skipped.and_then(|(_, end)| text.split_once(end)) {
            Some((_, rest)) => text = rest,
            None => return text,
        }
    }
}

pub fn form(document: &Document, name: &str) -> Form {
    let (text, first) = (document.html.trim_start(), past_prolog(&document.html));
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default();
    let is_text =
        TEXT_EXTENSIONS.contains(&extension.as_str()) && (document.plain.is_some() || !first.starts_with('<'));
    let is_xml = text.starts_with("<?xml") || matches!(extension.as_str(), "atom" | "rss" | "svg" | "xml");
    if starts_with(first, "<!doctype html") || starts_with(first, "<html") {
        Form::Whole
    } else if document.has_layout && (is_xml || is_text) {
        Form::Other
    } else {
        Form::Part
    }
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A body gets the page's title above it, unless it starts with a heading of its own.
pub fn around(document: &Document, Heading { header, title }: &Heading, locale: &str) -> String {
    let html = document.html.trim();
    let title = if document.has_layout || starts_with(html, "<h1") {
        String::new()
    } else {
        format!("<h1>{}</h1>\n", escape(title))
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"{}\">\n<head>\n{header}\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>{STYLE}</style>\n</head>\n\
         <body>\n{title}{html}\n</body>\n</html>\n",
        escape(locale)
    )
}

pub fn redirect(url: &str) -> String {
    let url = escape(url);
    format!(
        "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n<title>{url}</title>\n\
         <link rel=\"canonical\" href=\"{url}\">\n<meta http-equiv=\"refresh\" content=\"0; url={url}\">\n</head>\n\
         <body><a href=\"{url}\">{url}</a></body>\n</html>\n"
    )
}
