//! The public site as static files.

mod folder;
mod html;
mod manifest;
mod names;
mod run;
mod sitemap;

use std::{fmt, path::Path};

use deckle_service::{Cms, Error, Result, export::Export};

use folder::Folder;
use run::Run;

/// So many are named in the error, of the pages and files that failed.
const MOST_NAMED: usize = 10;

#[derive(Debug, Default)]
pub struct Summary {
    pub pages: usize,
    pub redirects: usize,
    pub assets: usize,
    /// Of all files, sitemaps included.
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
    pub warnings: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |number, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
        let Self { pages, redirects, assets, written, unchanged, removed, warnings } = self;
        write!(
            formatter,
            "{}, {} and {}: {} written, {unchanged} unchanged, {removed} removed, {}",
            count(*pages, "page"),
            count(*redirects, "redirect"),
            count(*assets, "asset"),
            count(*written, "file"),
            count(warnings.len(), "warning"),
        )
    }
}

/// Brings the folder in line with what anyone may read now, or only the part of it that `section` names.
///
/// `progress` is given the pages that are done, and their total. A page or file that fails keeps its earlier version
/// and fails the export, but only once all else has been written and removed.
pub async fn publish(
    cms: &Cms,
    out: &Path,
    section: Option<&str>,
    progress: impl Fn(usize, usize) + Send + Sync,
) -> Result<Summary> {
    // A mistyped section makes no folder. The snapshot that counts is taken under the lock, so none overwrites a later.
    let sealer = Export::open(cms, section).await?.sealer()?;
    let folder = Folder::open(out, sealer).await?;
    let export = Export::open(cms, section).await?;
    let (stamp, top) = (export.stamp().await?, export.top().clone());
    if let Some(stamp) = stamp.clone()
        && let Some(summary) = folder.work(move |disk| Ok(disk.unchanged(&stamp, &top))).await?
    {
        return Ok(summary);
    }

    let failures = Box::pin(Run::new(cms, &export, &folder).all(&progress)).await?;
    let stamp = stamp.filter(|_| export.is_repeatable() && failures.is_empty());
    let top = export.top().clone();
    let summary = folder.work(move |disk| disk.finish(stamp, &top)).await?;
    export.close().await?;
    if failures.is_empty() {
        return Ok(summary);
    }
    let named = failures.iter().take(MOST_NAMED).map(String::as_str).collect::<Vec<_>>().join("\n");
    Err(Error::internal(format!("the export is done but for {}, which failed:\n{named}", failures.len())))
}
