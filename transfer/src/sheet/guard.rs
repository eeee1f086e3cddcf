//! The apostrophe that keeps a text as it is: from a spreadsheet, which would take it for a formula, and from an
//! import, which would trim it.

use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    /// For a workbook, whose cells say that they are text.
    Spaces,
    SpacesAndFormulas,
}

pub fn looks_like_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}

/// The spaces around several lines are part of their layout.
fn tidy(text: &str) -> &str {
    let trimmed = trim(text);
    if !trimmed.is_empty() && text.contains('\n') { text } else { trimmed }
}

impl Guard {
    /// Apostrophes in front are passed over, so that `'Tis` needs none and `'=` gets a second.
    fn is_needed(self, text: &str) -> bool {
        let text = text.trim_start_matches('\'');
        tidy(text).len() != text.len() || (self == Self::SpacesAndFormulas && looks_like_formula(text))
    }

    pub fn put_on(self, text: &str) -> Cow<'_, str> {
        if self.is_needed(text) { format!("'{text}").into() } else { text.into() }
    }

    pub fn take_off(self, cell: &str) -> &str {
        cell.strip_prefix('\'').filter(|text| self.is_needed(text)).unwrap_or_else(|| tidy(cell))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_text_comes_back_as_it_was() {
        let letters = ["", "'", "=", "-", " ", "\t", "\r", "\n", "a", "\u{A0}"];
        for index in 0..10_000 {
            let text: String = [1, 10, 100, 1000].map(|unit| letters[index / unit % 10]).concat();
            for guard in [Guard::Spaces, Guard::SpacesAndFormulas] {
                assert_eq!(guard.take_off(&guard.put_on(&text)), text);
            }
            assert!(!looks_like_formula(&Guard::SpacesAndFormulas.put_on(&text)), "{text:?}");
        }
    }
}
