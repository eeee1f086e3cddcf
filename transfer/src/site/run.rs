//! Renders the pages, and hands them to the folder with their files, the redirects and the sitemaps.

use std::collections::{BTreeMap, HashSet};

use deckle_service::{
    Cms, Path, Result,
    asset::Download,
    export::{Export, FileAddress, Location, Redirect},
    page::Page,
};
use futures_util::StreamExt;

use super::{
    folder::Folder,
    html::{self, Form},
    manifest::{Kind, Listed},
    names, sitemap,
};

const PAGES_AT_ONCE: usize = 200;

pub struct Run<'a> {
    cms: &'a Cms,
    export: &'a Export,
    folder: &'a Folder,
    /// By its name in the folder, each asset that is yet to be written, with a page that needs it.
    wanted: BTreeMap<String, (FileAddress, String)>,
    met: HashSet<String>,
    failures: Vec<String>,
}

impl<'a> Run<'a> {
    pub fn new(cms: &'a Cms, export: &'a Export, folder: &'a Folder) -> Self {
        Self { cms, export, folder, wanted: BTreeMap::new(), met: HashSet::new(), failures: Vec::new() }
    }

    /// Gives what has failed. Where two things need one name, the earlier gets it.
    pub async fn all(mut self, progress: &(dyn Fn(usize, usize) + Send + Sync)) -> Result<Vec<String>> {
        let (survey, mut done) = (self.export.survey().await?, 0);
        for ids in survey.pages.chunks(PAGES_AT_ONCE) {
            let pages = self.export.pages(ids).await?;
            let mut held = self.export.files_of(&pages).await?;
            for page in &pages {
                self.page(page, held.remove(&page.id()).unwrap_or_default()).await?;
                done += 1;
                progress(done, survey.pages.len());
            }
            self.assets().await?;
        }
        let (redirects, top) = (survey.redirects, self.export.top().clone());
        let rest = self.folder.work(move |disk| {
            for Redirect { from, url } in redirects {
                let name = names::of_page(&from, "html");
                disk.put(name, Kind::Redirect { path: from.to_string() }, html::redirect(&url).as_bytes())?;
            }
            disk.remove_stale(&top)?;
            sitemap::write_all(disk)
        });
        rest.await.map(|()| self.failures)
    }

    async fn page(&mut self, page: &Page, held: Vec<FileAddress>) -> Result<()> {
        let path = page.path().to_owned();
        let Rendered { name, text, site, listed, warnings } = match render(self.export, page).await {
            Ok(rendered) => rendered,
            Err(error) => {
                self.failures.push(format!("{path}: {error}"));
                return self.folder.work(move |disk| disk.keep_page(path)).await;
            }
        };
        let mut assets = Vec::new();
        for address in Export::files_in(&text).into_iter().chain(held) {
            let name = names::within(&site, &address.path());
            if self.met.insert(name.clone()) {
                self.wanted.insert(name.clone(), (address, path.clone()));
            }
            assets.push(name);
        }
        assets.sort();
        assets.dedup();
        let written = self.folder.work(move |disk| {
            warnings.iter().for_each(|warning| disk.warn(format!("{path}: {warning}")));
            disk.put(name, Kind::Page { path, assets, listed }, text.as_bytes())
        });
        written.await
    }

    /// An asset's name holds its version, so one that is there need not be read from the store.
    async fn assets(&mut self) -> Result<()> {
        let wanted = std::mem::take(&mut self.wanted);
        let addresses: Vec<&FileAddress> = Vec::from_iter(wanted.values().map(|wanted| &wanted.0));
        let downloads = self.export.downloads(&addresses).await?;
        for ((name, (_, page)), download) in wanted.into_iter().zip(downloads) {
            let (kept, is_public) = (name.clone(), download.is_some());
            let is_needed = self.folder.work(move |disk| {
                if !is_public {
                    disk.warn(format!("{page}: It links to {kept}, which is no public file."));
                }
                Ok(is_public && !disk.keep_asset(&kept)?)
            });
            if is_needed.await?
                && let Some(download) = download
                && let Err(error) = self.copy(name.clone(), &download).await
            {
                self.failures.push(format!("{name}: {error}"));
            }
        }
        Ok(())
    }

    async fn copy(&self, name: String, download: &Download) -> Result<()> {
        let body = download.open(self.cms).await?;
        let size = body.size;
        let mut chunks = body.read(0..size).await?;
        let mut part = self.folder.work(|disk| disk.begin()).await?;
        while let Some(chunk) = chunks.next().await {
            let chunk = chunk?;
            part = self.folder.work(move |_| part.write(&chunk).map(|()| part)).await?;
        }
        self.folder.work(move |disk| disk.put_asset(name, part)).await
    }
}

struct Rendered {
    name: String,
    text: String,
    /// The place of its site in the tree.
    site: Path,
    listed: Option<Listed>,
    warnings: Vec<String>,
}

async fn render(export: &Export, page: &Page) -> Result<Rendered> {
    let (Location { site, path, url }, document) = (export.locate(page).await?, export.render(page).await?);
    let form = html::form(&document, path.name());
    let text = match form {
        Form::Whole => document.html.to_string(),
        Form::Part => html::around(&document, &export.heading(page).await?, page.locale()),
        Form::Other => document.plain.as_deref().unwrap_or(document.html.trim_start()).to_owned(),
    };
    let name = match form {
        Form::Other if page.is_index() => names::within(&path, "index.xml"),
        Form::Other => names::within(&path, ""),
        _ => names::of_page(&path, &document.extension),
    };
    let listed = (form != Form::Other && path.name() != "404.html").then(|| Listed {
        site: site.path().to_string(),
        site_url: site.url().trim_end_matches('/').into(),
        url,
        modified: page.updated_at().format("%Y-%m-%dT%H:%M:%SZ").to_string(),
    });
    let warnings = document.diagnostics.into_iter().map(|diagnostic| diagnostic.message).collect();
    Ok(Rendered { name, text, site: site.path().clone(), listed, warnings })
}
