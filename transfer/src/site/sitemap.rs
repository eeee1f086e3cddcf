//! Each site's `sitemap.xml`, made from the pages that are in the folder.

use std::collections::BTreeMap;

use deckle_service::{Path, Result};

use super::{
    folder::Disk,
    html::escape,
    manifest::{Kind, Listed},
    names,
};

/// What the protocol allows in one file.
const MOST_URLS: usize = 50_000;

pub fn write_all(disk: &mut Disk) -> Result<()> {
    let mut sites: BTreeMap<String, Vec<Listed>> = BTreeMap::new();
    for page in disk.listed() {
        sites.entry(page.site.clone()).or_default().push(page.clone());
    }
    for (site, mut pages) in sites {
        let Ok(site) = Path::parse(&site) else { continue };
        if pages.iter().any(|page| page.site_url.is_empty()) {
            disk.warn("Search engines need whole addresses in sitemap.xml. Give the root section a baseUrl.".into());
        }
        pages.sort_by(|a, b| a.url.cmp(&b.url));
        for (name, text) in files(&pages, MOST_URLS) {
            disk.put(names::within(&site, &name), Kind::Sitemap, text.as_bytes())?;
        }
    }
    disk.remove_old_sitemaps()
}

/// With more than `most` pages, `sitemap.xml` is an index of numbered parts.
fn files(pages: &[Listed], most: usize) -> Vec<(String, String)> {
    let url = |page: &Listed| {
        format!("<url><loc>{}</loc><lastmod>{}</lastmod></url>\n", escape(&page.url), escape(&page.modified))
    };
    let list = |pages: &[Listed]| document("urlset", pages.iter().map(url).collect());
    if pages.len() <= most {
        return vec![("sitemap.xml".into(), list(pages))];
    }
    let mut files: Vec<_> =
        pages.chunks(most).zip(1..).map(|(part, number)| (format!("sitemap-{number}.xml"), list(part))).collect();
    let base = escape(&pages[0].site_url);
    let parts = files.iter().map(|(name, _)| format!("<sitemap><loc>{base}/{name}</loc></sitemap>\n")).collect();
    files.push(("sitemap.xml".into(), document("sitemapindex", parts)));
    files
}

fn document(root: &str, items: String) -> String {
    let start = format!("<{root} xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">");
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{start}\n{items}</{root}>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_site_gets_an_index_of_parts() {
        let page = |name| Listed {
            site: "/".into(),
            site_url: "https://example.com".into(),
            url: format!("https://example.com/{name}"),
            modified: "2025-01-01T00:00:00Z".into(),
        };
        let files = files(&["a", "b", "c"].map(page), 2);
        let counted = Vec::from_iter(files.iter().map(|(name, text)| (name.as_str(), text.matches("<url>").count())));
        assert_eq!(counted, [("sitemap-1.xml", 2), ("sitemap-2.xml", 1), ("sitemap.xml", 0)]);
        assert!(
            files[2].1.contains("<sitemap><loc>https://example.com/sitemap-2.xml</loc></sitemap>\n</sitemapindex>")
        );
    }
}
