//! Language tags and their fallback.

use language_tags::LanguageTag;

use crate::{Context, Error, Result, text::quote};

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

impl Context {
    /// The locales whose pages stand in for one in `wanted`, best first, with the site's own fallbacks.
    pub(crate) fn locales(&self, wanted: &str) -> Vec<String> {
        let given = |tag: &str| self.options().locale_fallbacks.get(tag).into_iter().flatten().flat_map(|it| chain(it));
        let mut all: Vec<String> = Vec::new();
        for tag in chain(wanted).flat_map(|tag| std::iter::once(tag).chain(given(tag))).chain(given("*")) {
            if !all.iter().any(|earlier| earlier == tag) {
                all.push(tag.into());
            }
        }
        all
    }
}

/// The locale and those that it is a variety of: `es-MX`, `es`.
pub fn chain(locale: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(locale), |tag| tag.rsplit_once('-').map(|(wider, _)| wider))
}
