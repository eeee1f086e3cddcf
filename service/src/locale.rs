//! Language tags and their fallback.

use language_tags::LanguageTag;

use crate::{Error, Result, text::quote};

pub const DEFAULT: &str = "en";

/// The tag in its usual spelling: `pt_br` becomes `pt-BR`.
pub fn parse(text: &str) -> Result<String, String> {
    LanguageTag::parse(&text.replace('_', "-"))
        .ok()
        .filter(|tag| text.len() <= 64 && tag.primary_language().len() <= 3)
        .map(LanguageTag::into_string)
        .ok_or_else(|| format!("{} is not a language tag such as \"en\" or \"es-MX\"", quote(text)))
}

pub fn required(text: &str) -> Result<String> {
    parse(text).map_err(|message| Error::invalid("locale", message))
}

pub fn argument(text: Option<&str>) -> Result<Option<String>> {
    text.map(required).transpose()
}

/// The locales to try, best first: `es-MX`, `es`.
pub fn chain(locale: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(locale), |tag| tag.rsplit_once('-').map(|(wider, _)| wider))
}
