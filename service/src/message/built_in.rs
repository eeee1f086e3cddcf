//! The texts that Deckle brings translations of.

use std::{collections::BTreeMap, sync::LazyLock};

use sea_orm::sea_query::Expr;

use super::catalogue::{self, Catalogue};
use crate::{
    Context, Listing, Result, Window,
    listing::{By, Sort},
    locale,
};

/// By English text, then by locale.
static TEXTS: LazyLock<BTreeMap<String, BTreeMap<String, String>>> =
    LazyLock::new(|| serde_json::from_str(include_str!("built_in.json")).expect("the built-in messages are JSON"));

pub(super) static SHIPPED: LazyLock<Catalogue> = LazyLock::new(|| {
    let entries = TEXTS.iter().flat_map(|(text, translations)| {
        translations.iter().map(move |(locale, translation)| (locale.clone(), text.clone(), translation.clone()))
    });
    Catalogue::new(0, entries)
});

#[derive(Clone)]
pub struct BuiltIn {
    pub text: &'static str,
}

impl BuiltIn {
    /// The translation that is in use for the locale, from the catalogue or built in.
    pub async fn translation(&self, ctx: &Context, locale: &str) -> Result<Option<String>> {
        let locale = locale::required(locale)?;
        let catalogue = catalogue::of(ctx).await?;
        let locales: Vec<_> = locale::chain(&locale).collect();
        Ok(catalogue.books(&locales).find_map(|book| book.get(self.text)).map(str::to_owned))
    }
}

pub fn built_in(ctx: &Context, window: &Window) -> Result<Listing<BuiltIn>> {
    ctx.caller().require_admin()?;
    let columns = vec![By::Text(Expr::null(), |message: &BuiltIn| message.text)];
    let all = TEXTS.keys().map(|text| BuiltIn { text }).collect();
    Sort { name: "built-in messages", columns, descending: false }.slice(all, window)
}
