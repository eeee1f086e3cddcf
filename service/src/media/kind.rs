//! What a file is, by its first bytes.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Size;

pub const SVG: &str = "image/svg+xml";

/// The start tag of an SVG document, after whatever may come before it.
static SVG_ROOT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s-u)\A(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+svg[^\[>]*(?:\[.*?\])?\s*>)*<svg(\s[^>]*)?>")
        .expect("the pattern is valid")
});
static ATTRIBUTE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?-u)\s([\w:-]+)\s*=\s*["']([^"']*)"#).expect("the pattern is valid"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Known(&'static str),
    /// Text with no mark of its own.
    Text,
}

fn without_mark(head: &[u8]) -> &[u8] {
    head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head)
}

impl Kind {
    pub fn of(head: &[u8]) -> Self {
        if head.starts_with(&[0xFF, 0xFE]) || head.starts_with(&[0xFE, 0xFF]) {
            return Self::Text;
        }
        let head = without_mark(head);
        let is_text = head.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace());
        match infer::get(head).map(|found| found.mime_type()) {
            found if !is_text => Self::Known(found.unwrap_or("application/octet-stream")),
            _ if SVG_ROOT.is_match(head) => Self::Known(SVG),
            // Other signatures are so short that a text can start with one, as "BMW" does with a bitmap's.
            Some(found @ ("text/html" | "text/xml" | "application/pdf" | "application/rtf")) => Self::Known(found),
            _ => Self::Text,
        }
    }

    /// A name only tells kinds of text apart, and never makes one that a browser would run.
    pub fn media_type(self, name: &str) -> &'static str {
        let Self::Known(media_type) = self else {
            return match name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
                "css" => "text/css",
                "csv" => "text/csv",
                "ics" => "text/calendar",
                "json" => "application/json",
                "md" => "text/markdown",
                "vtt" => "text/vtt",
                _ => "text/plain",
            };
        };
        media_type
    }
}

/// Its width and height where both are in pixels, else those of its view box.
pub fn svg_size(head: &[u8]) -> Option<Size> {
    let attributes = SVG_ROOT.captures(without_mark(head))?.get(1)?.as_bytes();
    let value = |name: &str| {
        let found = ATTRIBUTE.captures_iter(attributes).find(|found| &found[1] == name.as_bytes())?;
        str::from_utf8(found.get(2)?.as_bytes()).ok()
    };
    let pixels = |text: &str| {
        let number: f64 = text.trim().trim_end_matches("px").parse().ok()?;
        (0.5..1e9).contains(&number).then(|| number.round() as u32)
    };
    let stated = || Some(Size { width: pixels(value("width")?)?, height: pixels(value("height")?)? });
    stated().or_else(|| {
        let mut sides = value("viewBox")?.split([' ', ',']).filter(|part| !part.is_empty()).skip(2);
        Some(Size { width: pixels(sides.next()?)?, height: pixels(sides.next()?)? })
    })
}
