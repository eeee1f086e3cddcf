//! The public site at one moment, for writing it as files.

mod links;
mod stamp;
mod survey;

use std::{
    collections::{BTreeSet, HashMap},
    sync::{Arc, Mutex, OnceLock, PoisonError, atomic::Ordering},
};

use crate::{
    Caller, Cms, Context, Error, Path, Result,
    asset::{self, Download},
    page::{self, Page, Stage, View},
    render,
    section::Section,
    text::{fold, quote},
    validate::{self, Reference},
};
pub use crate::{
    asset::export::Address as FileAddress,
    render::{Document, Heading},
};
pub(crate) use links::with_page_urls;
pub use stamp::Sealer;
pub use survey::{Redirect, Survey};

/// What makes a context an export's. It is anonymous, and no handler opens a closed page to it.
#[derive(Default)]
pub(crate) struct Exporting {
    /// By each path that leads to a public page, the page's site and URL.
    urls: OnceLock<HashMap<String, (i64, Arc<str>)>>,
    /// The base URL of the page that is being rendered, without a final slash.
    site_url: Mutex<String>,
}

impl Exporting {
    pub fn site_url(&self) -> String {
        self.site_url.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Context {
    pub(crate) fn exporting(&self) -> Option<&Exporting> {
        self.renders.exporting.get()
    }
}

/// A snapshot of what anyone may read.
pub struct Export {
    ctx: Context,
    top: Path,
}

/// Where something is served.
pub struct Location {
    /// The root or a standalone section.
    pub site: Arc<Section>,
    /// Its place in the tree, or where a handler's URL puts it below the site's.
    pub path: Path,
    pub url: String,
}

impl Export {
    /// `section` may be closed or offline, so that its files can be taken down.
    pub async fn open(cms: &Cms, section: Option<&str>) -> Result<Self> {
        let ctx = cms.read_as(Caller::Anonymous { memberships: Vec::new() }).await?;
        ctx.renders.exporting.get_or_init(Exporting::default);
        let (tree, section) = (ctx.tree(), section.unwrap_or("/"));
        let top = match validate::reference("section", section)? {
            Reference::Path(path) => tree.at(&path),
            Reference::Id(id) => id.and_then(|id| tree.get(id)).filter(|top| !top.is_trashed()),
        };
        let top = top.ok_or_else(|| Error::not_found(format!("There is no section {}.", quote(section))))?;
        Ok(Self { top: top.path().clone(), ctx })
    }

    /// The section that is exported, with all below it.
    pub fn top(&self) -> &Path {
        &self.top
    }

    /// The pages with these ids, by path. They load what they need together.
    pub async fn pages(&self, ids: &[i64]) -> Result<Vec<Page>> {
        self.ctx.renders.forget_pages().await;
        let found = page::related(&self.ctx, &View::at(Stage::Published), ids.to_vec()).await?;
        let mut pages: Vec<_> = found.into_values().collect();
        pages.sort_by_cached_key(|page| fold(page.path()));
        Ok(pages)
    }

    pub async fn locate(&self, page: &Page) -> Result<Location> {
        let (site, url) = (self.ctx.section(page.section().site_id)?, page.shown_url(&self.ctx).await?);
        let within = url.split(['?', '#']).next().and_then(|url| url.strip_prefix(site.url().trim_end_matches('/')));
        let within = within.and_then(|rest| Path::parse(if rest.is_empty() { "/" } else { rest }).ok());
        let path = within.map_or_else(|| Path::stored(page.path()), |within| site.path().join(&within));
        Ok(Location { site, path, url })
    }

    /// Each page has the bounds of a request to itself.
    pub async fn render(&self, page: &Page) -> Result<Document> {
        if let Some(exporting) = self.ctx.exporting() {
            let site_url = self.ctx.section(page.section().site_id)?.url().trim_end_matches('/').to_owned();
            *exporting.site_url.lock().unwrap_or_else(PoisonError::into_inner) = site_url;
        }
        self.ctx.followed.store(0, Ordering::Relaxed);
        let mut document = Box::pin(render::document(&self.ctx, page)).await?;
        document.diagnostics.extend(self.ctx.visit().take_diagnostics());
        Ok(document)
    }

    pub async fn heading(&self, page: &Page) -> Result<Heading> {
        render::heading(&self.ctx, page).await
    }

    /// By page, its own assets.
    pub async fn files_of(&self, pages: &[Page]) -> Result<HashMap<i64, Vec<FileAddress>>> {
        asset::export::held_by(&self.ctx, pages).await
    }

    pub fn files_in(text: &str) -> BTreeSet<FileAddress> {
        asset::export::addresses_in(text)
    }

    /// None for each address that is no public file's.
    pub async fn downloads(&self, addresses: &[&FileAddress]) -> Result<Vec<Option<Download>>> {
        asset::export::downloads(&self.ctx, addresses).await
    }

    /// Ends the snapshot, and keeps what handlers have stored.
    pub async fn close(self) -> Result<()> {
        let visit = self.ctx.visit().clone();
        drop(self.ctx);
        visit.flush_store().await
    }
}
