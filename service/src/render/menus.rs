//! The sections that tags name, their menus and their pages.

use std::{collections::HashMap, sync::Arc};

use deckle_render::{
    Cost, Result,
    host::{self, Entry, Menu, Place, Selection},
};

use super::Site;
use crate::{
    Window,
    link::Base,
    navigation,
    page::{self, Filter, Order, Page, Stage, TextFilter, View},
    section::{self, Section},
    validate::{MAX_NAME, Reference},
};

const PAGES_AT_ONCE: usize = 100;

/// By the request's count of changes, the section and the view.
pub type Menus = HashMap<(usize, i64, View), Menu>;

/// By the section, the order, the tag and the limit.
pub type Lists = HashMap<(i64, u8, Option<String>, usize), Vec<Page>>;

impl Site<'_> {
    /// The section at the path, also an earlier one, or else the current page's.
    pub async fn find_section(&self, from: &Place, path: Option<&str>) -> Result<Option<Arc<Section>>> {
        let here = self.section_at(from);
        let Some(path) = path else { return Ok(Some(here.clone())) };
        let Some(path) = Base::section(here).path(path).into_path() else { return Ok(None) };
        // A section that the caller cannot see costs what a missing one does.
        if !self.ctx.tree().at(&path).is_some_and(|section| self.ctx.caller().sees(section)) {
            self.meter.spend(Cost::Lookups, 1)?;
        }
        Ok(section::follow(self.ctx, &Reference::Path(path)).await?)
    }

    pub async fn menu_of(&self, section: &Arc<Section>) -> Result<Menu> {
        let (ctx, mut menus) = (self.ctx, self.ctx.renders.menus.lock().await);
        let key = (ctx.change_count(), section.id(), self.view.clone());
        if let Some(menu) = menus.get(&key) {
            return Ok(menu.clone());
        }
        self.meter.spend(Cost::Lookups, 1)?;
        let mut entries = Vec::new();
        let mut levels = vec![navigation::menu(ctx, section, self.view).await?.into_iter()];
        while let Some(level) = levels.last_mut() {
            let Some(item) = level.next() else {
                levels.pop();
                continue;
            };
            let url = if item.has_page() { Some(item.url(ctx).await?) } else { None };
            entries.push((levels.len() - 1, Entry { path: item.path().into(), title: item.title(ctx).await?, url }));
            levels.push(item.children().into_iter());
        }
        Ok(menus.entry(key).or_insert(entries.into()).clone())
    }

    /// The pages directly in a section, without its index, which stands for the section itself.
    pub async fn list(&self, from: &Place, selection: &Selection) -> Result<Option<Vec<Page>>> {
        let Some(section) = self.find_section(from, selection.section.as_deref()).await? else { return Ok(None) };
        if self.ctx.exporting().is_none() {
            return self.list_in(&section, selection).await.map(Some);
        }
        let key = (section.id(), selection.order as u8, selection.tag.clone(), selection.limit);
        let mut lists = self.ctx.renders.lists.lock().await;
        if !lists.contains_key(&key) {
            lists.insert(key.clone(), self.list_in(&section, selection).await?);
        }
        Ok(lists.get(&key).cloned())
    }

    async fn list_in(&self, section: &Section, selection: &Selection) -> Result<Vec<Page>> {
        if selection.tag.as_ref().is_some_and(|tag| tag.contains('\0') || tag.chars().count() > MAX_NAME) {
            return Ok(Vec::new());
        }
        let index = TextFilter { eq: Some(section.path().to_string()), ..TextFilter::default() };
        let filter = Filter {
            section: Some(section.id().to_string()),
            tag: selection.tag.clone(),
            not: Some(Box::new(Filter { path: Some(index), ..Filter::default() })),
            ..Filter::default()
        };
        let view = View::at(if self.ctx.caller().holds(section) { self.view.stage } else { Stage::Published });
        let (mut pages, mut after) = (Vec::new(), None);
        while pages.len() < selection.limit {
            self.meter.spend(Cost::Lookups, 1)?;
            let window = Window::forward(Some(PAGES_AT_ONCE.min(selection.limit - pages.len()) as i32), after);
            let mut listing = page::list(self.ctx, &filter, order(selection.order), &view, &window).await?;
            after = listing.cursor(listing.items.len().saturating_sub(1));
            pages.append(&mut listing.items);
            if !listing.has_next {
                break;
            }
        }
        Ok(pages)
    }
}

fn order(order: host::Order) -> Order {
    match order {
        host::Order::Position => Order::Position,
        host::Order::Path => Order::Path,
        host::Order::TitleAsc => Order::TitleAsc,
        host::Order::TitleDesc => Order::TitleDesc,
        host::Order::PublishedAtAsc => Order::PublishedAtAsc,
        host::Order::PublishedAtDesc => Order::PublishedAtDesc,
        host::Order::UpdatedAtDesc => Order::UpdatedAtDesc,
    }
}
