//! Translations of short texts: the site's own, Deckle's built-in words, and error messages.

mod book;
mod built_in;
mod catalogue;
mod manage;
mod pattern;
mod translator;

pub use built_in::{BuiltIn, built_in};
pub(crate) use catalogue::{Catalogue, Snapshot};
pub use manage::{Message, delete, list, save};
pub use translator::Translator;

use crate::{Context, Result, locale};

/// The text in the locale: from the catalogue, else from the built-in translations, else as it is. Any `{name}` in it
/// is left for the caller to fill in.
pub async fn translate(ctx: &Context, locale: &str, text: &str) -> Result<String> {
    let catalogue = catalogue::of(ctx).await?;
    let locale = locale::parse(locale).unwrap_or_default();
    let locales: Vec<_> = locale::chain(&locale).collect();
    Ok(catalogue.books(&locales).find_map(|book| book.get(text)).unwrap_or(text).into())
}
