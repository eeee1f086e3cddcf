//! Turns a fragment into finished HTML: its format is converted, its values escaped and its markup sanitised.

mod convert;
pub mod escape;
mod paragraph;
mod placeholder;
mod position;
mod writer;

use crate::{
    Format, Result, Stop,
    fragment::{Fragment, Kind},
    markup,
};
use placeholder::{Part, Placeholders};
use writer::Writer;
pub use writer::Written;

pub fn finish(fragment: &Fragment, format: Format, trusted: bool) -> Result<Written> {
    let converted = (format != Format::Html).then(|| convert::to_html(fragment, format));
    let fragment = converted.as_ref().unwrap_or(fragment);
    if fragment.has_overflowed() {
        return Err(Stop::too_large());
    }
    let is_all_text =
        format == Format::Text && fragment.pieces().all(|it| matches!(it.kind, Kind::Source | Kind::Value));
    if trusted || is_all_text { write(fragment) } else { write_sanitised(fragment) }
}

fn write(fragment: &Fragment) -> Result<Written> {
    let mut writer = Writer::with_capacity(fragment.len());
    fragment.pieces().for_each(|piece| writer.piece(piece));
    writer.finish()
}

/// Included contents wait outside the sanitiser, since trust belongs to each content. They go back only between
/// elements of its output, where nothing that the includer wrote can change their meaning.
fn write_sanitised(fragment: &Fragment) -> Result<Written> {
    let placeholders = Placeholders::new();
    let mut included = Vec::new();
    let mut writer = Writer::with_capacity(fragment.len());
    for piece in fragment.pieces() {
        if matches!(piece.kind, Kind::Included { .. }) && writer.is_between_elements() {
            writer.raw(&placeholders.word(included.len()));
            included.push(Some(piece));
        } else {
            writer.piece(piece);
        }
    }
    let Written { html, warnings, .. } = writer.finish()?;
    let clean = markup::to_html(&html, Format::Html, false);
    let mut writer = Writer::with_capacity(clean.len());
    for part in placeholders.split(&clean) {
        match part {
            Part::Text(html) => writer.raw(html),
            Part::Held(index) => {
                included.get_mut(index).and_then(Option::take).into_iter().for_each(|it| writer.piece(it))
            }
        }
    }
    Ok(Written { warnings, ..writer.finish()? })
}
