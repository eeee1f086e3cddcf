//! Every translation, in memory, since a render may ask for hundreds.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{
        Arc, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use deckle_entities::message;
use sea_orm::EntityTrait;
use tokio::sync::Mutex;

use super::{book::Book, built_in::SHIPPED};
use crate::{Cms, Context, Result, cache::Key, store::Transaction};

#[derive(Default)]
pub struct Catalogue {
    /// The number of the last change that it reflects.
    version: i64,
    books: HashMap<String, Book>,
}

impl Catalogue {
    /// From locales, texts and translations.
    pub(super) fn new(version: i64, entries: impl Iterator<Item = (String, String, String)>) -> Self {
        let mut by_locale: HashMap<_, BTreeMap<_, _>> = HashMap::new();
        for (locale, text, translation) in entries {
            by_locale.entry(locale).or_default().insert(text, translation);
        }
        Self { version, books: by_locale.into_iter().map(|(locale, entries)| (locale, Book::new(entries))).collect() }
    }

    async fn load(db: &Transaction, version: i64) -> Result<Arc<Self>> {
        let rows = message::Entity::find().all(db).await?;
        Ok(Arc::new(Self::new(version, rows.into_iter().map(|row| (row.locale, row.text, row.translation)))))
    }

    pub(super) fn book(&self, locale: &str) -> Option<&Book> {
        self.books.get(locale)
    }

    /// Where to look, in order: this catalogue in each of the locales, then the built-in translations.
    pub(super) fn books<'a>(&'a self, locales: &'a [&'a str]) -> impl Iterator<Item = &'a Book> {
        let shipped: &Self = &SHIPPED;
        [self, shipped].into_iter().flat_map(move |source| locales.iter().filter_map(move |locale| source.book(locale)))
    }
}

/// The catalogue as one request sees it.
#[derive(Default)]
pub struct Snapshot {
    edited: AtomicBool,
    loaded: Mutex<Option<Arc<Catalogue>>>,
}

impl Snapshot {
    pub fn is_edited(&self) -> bool {
        self.edited.load(Ordering::Relaxed)
    }

    pub(super) async fn note_edit(&self) {
        self.edited.store(true, Ordering::Relaxed);
        *self.loaded.lock().await = None;
    }
}

pub(super) async fn of(ctx: &Context) -> Result<Arc<Catalogue>> {
    ctx.depend_on([Key::Messages]);
    let mut loaded = ctx.messages.loaded.lock().await;
    if let Some(catalogue) = &*loaded {
        return Ok(catalogue.clone());
    }
    let version = ctx.state.last_message_change;
    // Edits that may yet be undone are not for other requests to see.
    let catalogue = if ctx.messages.is_edited() {
        Catalogue::load(ctx.db.unnoted(), version).await?
    } else {
        at(&ctx.cms, ctx.db.unnoted(), version).await?
    };
    Ok(loaded.insert(catalogue).clone())
}

pub(super) fn last_known(cms: &Cms) -> Arc<Catalogue> {
    cms.0.catalogue.read().unwrap_or_else(PoisonError::into_inner).clone()
}

pub(super) async fn at(cms: &Cms, db: &Transaction, version: i64) -> Result<Arc<Catalogue>> {
    let known = last_known(cms);
    if known.version == version {
        return Ok(known);
    }
    let catalogue = Catalogue::load(db, version).await?;
    let mut known = cms.0.catalogue.write().unwrap_or_else(PoisonError::into_inner);
    if version > known.version {
        *known = catalogue.clone();
    }
    Ok(catalogue)
}
