//! Error messages in the languages that a client asks for.

use std::{cmp::Reverse, sync::Arc};

use super::catalogue::{self, Catalogue};
use crate::{Client, Cms, Error, FieldError, Result, locale};

/// Browsers send a handful.
const MOST_LANGUAGES: usize = 20;

pub struct Translator {
    catalogue: Arc<Catalogue>,
    /// Best first.
    languages: Vec<String>,
    refused: Vec<String>,
}

impl Translator {
    /// For a client that sent `Accept-Language`. It uses the catalogue as this server last saw it.
    pub fn new(cms: &Cms, client: &Client) -> Option<Self> {
        let headers = client.headers.iter().filter(|(name, _)| name == "accept-language");
        let items = headers.flat_map(|(_, value)| value.split(',')).take(MOST_LANGUAGES);
        let (mut wanted, refused): (Vec<_>, Vec<_>) = items.filter_map(weighed).partition(|(_, weight)| *weight > 0);
        wanted.sort_by_key(|(_, weight)| Reverse(*weight));
        let [languages, refused]: [Vec<_>; 2] = [wanted, refused].map(|it| it.into_iter().map(|it| it.0).collect());
        (!languages.is_empty()).then(|| Self { catalogue: catalogue::last_known(cms), languages, refused })
    }

    /// Brings the catalogue up to date. The request's own transaction has ended by the time its errors are known.
    pub async fn refresh(&mut self, cms: &Cms) -> Result<()> {
        let db = cms.snapshot().await?;
        self.catalogue = catalogue::at(cms, db.unnoted(), db.state().last_message_change).await?;
        Ok(())
    }

    /// Translates an error's message and those of its fields.
    pub fn error(&self, message: &mut String, fields: &mut [FieldError]) {
        let summary = |fields: &[FieldError]| Error::invalid_fields(fields.to_vec()).message;
        let is_summary = *message == summary(fields);
        for field in fields.iter_mut() {
            field.message = self.message(&field.message);
        }
        *message = if is_summary { summary(fields) } else { self.message(message) };
    }

    fn message(&self, message: &str) -> String {
        for language in &self.languages {
            let locales: Vec<_> =
                locale::chain(language).filter(|tag| !self.refused.iter().any(|it| it == tag)).collect();
            if let Some(translation) = self.catalogue.books(&locales).find_map(|book| book.matching(message)) {
                return translation;
            }
            // The message is in English already.
            if locales.contains(&locale::DEFAULT) {
                break;
            }
        }
        message.into()
    }
}

/// One item of the header, with its weight in thousandths. A malformed one is passed over.
fn weighed(item: &str) -> Option<(String, u16)> {
    let (tag, parameter) = item.split_once(';').unwrap_or((item, "q=1"));
    let weight = parameter.trim().strip_prefix(['q', 'Q'])?.strip_prefix('=')?.parse::<f32>().ok();
    let weight = (weight.filter(|weight| (0.0..=1.0).contains(weight))? * 1000.0).round() as u16;
    match tag.trim() {
        "*" => (weight > 0).then(|| (locale::DEFAULT.into(), weight)),
        tag => Some((locale::parse(tag).ok()?, weight)),
    }
}
