//! The site as one render sees it.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use deckle_render::{
    Budget, Meter,
    host::{Entry, Origin, Place, Source},
};
use serde_json::Value;
use tokio::sync::Mutex;

use crate::{
    Context, Path, Result,
    page::{self, Content, Page, View},
    section::Section,
};

pub(super) struct Site<'a> {
    pub ctx: &'a Context,
    pub view: &'a View,
    pub meter: Meter<'a>,
    root: Arc<Section>,
    /// By page and name, so that handlers see each content once.
    sources: Mutex<HashMap<(i64, String), Option<Source>>>,
}

/// What a `Place` holds of its page.
pub(super) struct Held {
    pub page: Page,
    pub attributes: OnceLock<Value>,
}

pub(super) fn held(place: &Place) -> Option<&Held> {
    place.page.as_deref()?.downcast_ref()
}

pub(super) fn page_at(place: &Place) -> Option<&Page> {
    held(place).map(|held| &held.page)
}

pub(super) async fn source(ctx: &Context, content: Content) -> Result<Source> {
    let text = crate::export::with_page_urls(ctx, &content, crate::asset::with_urls(ctx, &content).await?).await?;
    Ok(source_with(content, text))
}

pub(super) fn source_with(content: Content, text: Arc<str>) -> Source {
    Source {
        text,
        format: content.format().into(),
        expand_tags: content.expands_tags(),
        trusted: content.is_trusted(),
        origin: Some(Origin { name: content.name().into(), owner: content.owner().path().into() }),
        content: Some(Arc::new(content)),
    }
}

impl<'a> Site<'a> {
    pub fn new(ctx: &'a Context, view: &'a View) -> Result<Self> {
        Self::within(ctx, view, &ctx.renders.budget)
    }

    pub fn within(ctx: &'a Context, view: &'a View, budget: &'a Budget) -> Result<Self> {
        let (meter, root) = (Meter::new(budget), ctx.unnoted_tree().nearest(&Path::root())?);
        ctx.depend_on_section(&root);
        Ok(Self { ctx, view, meter, root, sources: Mutex::default() })
    }

    /// The page's section, or without a page the root.
    pub fn section_at<'p>(&'p self, place: &'p Place) -> &'p Arc<Section> {
        page_at(place).map_or(&self.root, Page::section)
    }

    pub fn place(&self, page: Option<Page>) -> Result<Arc<Place>> {
        let own_section = page.as_ref().map(|page| &**page.section());
        let section = own_section.unwrap_or(&self.root);
        let absent = self.ctx.cms.installed().iter().filter(|plugin| !plugin.acts_in(own_section));
        let place = Place {
            page: None,
            path: page.as_ref().map_or("", Page::path).into(),
            locale: page.as_ref().map_or(section.locale(), Page::locale).into(),
            published_at: page.as_ref().and_then(Page::published_at),
            site_url: self.ctx.section(section.site_id)?.url().trim_end_matches('/').into(),
            settings: section.render_settings(self.ctx),
            absent_plugins: absent.map(|plugin| plugin.name.clone()).collect(),
        };
        let page = page.map(|page| Box::new(Held { page, attributes: OnceLock::new() }) as _);
        Ok(Arc::new(Place { page, ..place }))
    }

    pub async fn entry_of(&self, page: &Page) -> Result<Entry> {
        let (title, url) = (page.shown_title(self.ctx).await?, page.shown_url(self.ctx).await?);
        Ok(Entry { path: page.path().into(), title, url: Some(url) })
    }

    pub async fn included(&self, page: &Page, name: &str) -> Result<Option<Source>> {
        let (mut sources, key) = (self.sources.lock().await, (page.id(), name.to_owned()));
        if let Some(known) = sources.get(&key) {
            return Ok(known.clone());
        }
        let mut found = None;
        if let Some(content) = page::content(self.ctx, page, name).await? {
            found = Some(self.before(source(self.ctx, content).await?, Some(page)).await?);
        }
        sources.insert(key, found.clone());
        Ok(found)
    }
}
