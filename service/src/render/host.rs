//! The answers to a render's questions.

use std::sync::Arc;

use async_trait::async_trait;
use deckle_render::{
    Cost, Host, Hosted, Result,
    host::{Entry, File, HostedCall, HostedOutput, Menu, Place, Selection, Source, Target},
};
use serde_json::Value;

use super::{
    Site,
    site::{held, page_at},
};
use crate::{
    Error, link, message,
    navigation::{self, Crumb},
    page::{self, Page},
    plugin::hooks::{Bind, FetchMetadata, ShowData, Unbind},
};

/// A handler may be a script, and counts as this many tags.
const HANDLER_WEIGHT: usize = 20;

#[async_trait]
impl Host for Site<'_> {
    async fn content(&self, at: &Place, name: &str) -> Result<Option<Source>> {
        let Some(page) = page_at(at) else { return Ok(None) };
        Ok(self.included(page, name).await?)
    }

    async fn page(&self, from: &Place, target: Target<'_>) -> Result<Option<Arc<Place>>> {
        Ok(self.follow(from, target).await?.map(|page| self.place(Some(page))).transpose()?)
    }

    async fn file(&self, from: &Place, target: Target<'_>) -> Result<Option<File>> {
        self.asset(from, target).await
    }

    async fn pages(&self, from: &Place, selection: &Selection) -> Result<Option<Vec<Arc<Place>>>> {
        let Some(pages) = self.list(from, selection).await? else { return Ok(None) };
        Ok(Some(pages.into_iter().map(|page| self.place(Some(page))).collect::<crate::Result<_>>()?))
    }

    async fn entry(&self, of: &Place) -> Result<Option<Entry>> {
        let Some(page) = page_at(of) else { return Ok(None) };
        Ok(Some(self.entry_of(page).await?))
    }

    async fn field(&self, of: &Place, name: &str) -> Result<Option<Value>> {
        Ok(self.value(held(of), self.section_at(of), name).await?)
    }

    async fn show(&self, at: &Place, name: &str, value: &Value) -> Result<Option<String>> {
        if !self.ctx.cms.plugins().has::<ShowData>() {
            return Ok(None);
        }
        self.meter.spend(Cost::Tags, HANDLER_WEIGHT)?;
        let page = page_at(at);
        let event =
            || Ok(ShowData { name: name.into(), value: value.clone(), page: page.map(Page::record).transpose()? });
        Ok(self.ctx.visit().decide(page.map(|page| &**page.section()), event).await?)
    }

    async fn metadata(&self, of: &Place) -> Result<Vec<(String, String)>> {
        let Some(page) = page_at(of) else { return Ok(Vec::new()) };
        let event = || Ok(FetchMetadata { page: page.record()? });
        Ok(match self.ctx.visit().decide(Some(page.section()), event).await? {
            Some(lines) => lines.into_iter().collect(),
            None => page.description().map(|text| ("description".into(), text.into())).into_iter().collect(),
        })
    }

    async fn languages(&self, of: &Place) -> Result<Vec<(String, Entry)>> {
        let Some(page) = page_at(of) else { return Ok(Vec::new()) };
        let mut pages = page::translations(self.ctx, page).await?;
        if !pages.is_empty() {
            pages.push(page.clone());
        }
        pages.sort_by(|a, b| a.locale().cmp(b.locale()));
        let mut entries = Vec::new();
        for page in &pages {
            entries.push((page.locale().to_owned(), self.entry_of(page).await?));
        }
        Ok(entries)
    }

    async fn cross_references(&self, to: &Place) -> Result<Vec<Entry>> {
        let Some(page) = page_at(to) else { return Ok(Vec::new()) };
        let mut entries = Vec::new();
        for source in link::cross_references(self.ctx, page).await? {
            entries.push(self.entry_of(&source).await?);
        }
        Ok(entries)
    }

    async fn breadcrumbs(&self, to: &Place) -> Result<Vec<Entry>> {
        let Some(page) = page_at(to) else { return Ok(Vec::new()) };
        let mut entries = Vec::new();
        for crumb in navigation::breadcrumbs(self.ctx, page).await? {
            entries.push(match &crumb {
                Crumb::Page(page) => self.entry_of(page).await?,
                Crumb::Section(_) => {
                    Entry { path: crumb.path().into(), title: crumb.title(self.ctx).await?, url: None }
                }
            });
        }
        Ok(entries)
    }

    async fn section(&self, from: &Place, path: &str) -> Result<Option<String>> {
        Ok(self.find_section(from, Some(path)).await?.map(|section| section.path().to_string()))
    }

    async fn menu(&self, at: &Place, section: Option<&str>) -> Result<Menu> {
        let Some(section) = self.find_section(at, section).await? else { return Ok(Menu::default()) };
        self.menu_of(&section).await
    }

    async fn translate(&self, locale: &str, text: &str) -> Result<String> {
        Ok(message::translate(self.ctx, locale, text).await?)
    }

    async fn may_switch(&self, at: &Place, plugin: &str, on: bool) -> Result<bool> {
        let (visit, page) = (self.ctx.visit(), page_at(at));
        let (section, record) = (page.map(|page| &**page.section()), || page.map(Page::record).transpose());
        let answer = if on {
            visit.decide(section, || Ok(Bind { plugin: plugin.into(), page: record()? })).await?
        } else {
            visit.decide(section, || Ok(Unbind { plugin: plugin.into(), page: record()? })).await?
        };
        Ok(answer.unwrap_or(true))
    }

    async fn call(&self, at: &Place, tag: Hosted, call: HostedCall) -> Result<HostedOutput> {
        Ok(self.call_plugin(page_at(at), tag, call).await?)
    }

    async fn offload(&self, work: Box<dyn FnOnce() + Send>) -> Result<()> {
        Ok(tokio::task::spawn_blocking(work).await.map_err(Error::internal)?)
    }
}
