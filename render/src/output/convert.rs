//! Converts the Markdown or plain text of a fragment, and leaves what tags gave as it is.

use super::{
    paragraph,
    placeholder::{Part, Placeholders},
};
use crate::{
    Format,
    fragment::{Fragment, Kind, Piece},
    markup,
};

/// For each sign of an address in one caption, so that gaps cannot multiply the size of a source.
const MOST_GAPS: usize = 2;

/// The same fragment with HTML as its source.
pub fn to_html(fragment: &Fragment, format: Format) -> Fragment {
    let placeholders = Placeholders::new();
    let (source, held) = with_placeholders(fragment, &placeholders);
    let html = match format {
        Format::Markdown => markup::markdown_to_html(&source, &|heading| filled_in(heading, &placeholders, &held)),
        _ => markup::to_html(&source, format, true),
    };
    let mut out = Fragment::with_capacity(html.len());
    let mut rest = html.as_str();
    while let Some((before, paragraph, after)) = next_paragraph(rest) {
        paragraph::push_all(&pieces(before, &placeholders, &held), &mut out);
        paragraph::push_paragraph(&pieces(paragraph, &placeholders, &held), &mut out);
        rest = after;
    }
    paragraph::push_all(&pieces(rest, &placeholders, &held), &mut out);
    out
}

fn with_placeholders<'a>(fragment: &'a Fragment, placeholders: &Placeholders) -> (String, Vec<Piece<'a>>) {
    let (mut source, mut held) = (String::with_capacity(fragment.len()), Vec::new());
    // It holds nothing, and keeps an address in a link's caption from becoming a second link.
    let gap = placeholders.mark(usize::MAX);
    let mut in_link = false;
    for piece in fragment.pieces() {
        match piece.kind {
            Kind::Source if in_link => {
                let parted = piece.text.replacen('@', &format!("@{gap}"), MOST_GAPS);
                let parted = parted.replacen("://", &format!(":{gap}//"), MOST_GAPS);
                source.push_str(&parted.replacen("www.", &format!("www{gap}."), MOST_GAPS));
                continue;
            }
            Kind::Source => {
                source.push_str(piece.text);
                continue;
            }
            Kind::Value => source.push_str(&placeholders.word(held.len())),
            _ => {
                source.push_str(&placeholders.mark(held.len()));
                in_link = (in_link || piece.text.starts_with("<a ")) && !piece.text.ends_with("</a>");
            }
        }
        held.push(piece);
    }
    (source, held)
}

fn next_paragraph(html: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = html.split_once("<p>")?;
    let (paragraph, after) = rest.split_once("</p>")?;
    Some((before, paragraph, after))
}

fn pieces<'a>(html: &'a str, placeholders: &Placeholders, held: &[Piece<'a>]) -> Vec<Piece<'a>> {
    let piece = |part| match part {
        Part::Text(text) => Some(Piece { kind: Kind::Source, text, origin: None }),
        Part::Held(index) => held.get(index).copied(),
    };
    placeholders.split(html).into_iter().filter_map(piece).collect()
}

/// A heading's text as it will read, which its id is made from.
fn filled_in(heading: &str, placeholders: &Placeholders, held: &[Piece<'_>]) -> String {
    pieces(heading, placeholders, held).iter().map(Piece::plain).collect()
}
