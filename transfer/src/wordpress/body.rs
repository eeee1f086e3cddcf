//! An item's text as HTML, and what the addresses in it lead to.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
    sync::LazyLock,
};

use regex::{Captures, Regex};
use url::Url;

use super::{
    address::Address,
    item::{self, Item},
    paragraphs,
    survey::Export,
    uploads::{Uploads, without_size},
};

const DEEPEST_PATTERN: usize = 4;
const MOST_ADDED_BYTES: usize = 16 << 20;

static PATTERN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"<!-- wp:block \{[^>]*?"ref":\s*([0-9]+)[^>]*/-->"#).expect("the pattern is valid"));
static GALLERY: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"\[(?:gallery|playlist)\s[^\]]*?(?:ids|include)=["']?([0-9, ]+)"#).expect("the pattern is valid")
});

pub fn html(item: &Item, export: &Export) -> String {
    let stored = item.get("content:encoded");
    if !stored.contains("<!-- wp:") {
        return paragraphs::restore(stored);
    }
    let (mut html, mut added) = (stored.to_owned(), 0);
    for _ in 0..DEEPEST_PATTERN {
        let fill = |found: &Captures| {
            let pattern = item::id(&found[1]).and_then(|id| export.patterns.get(&id));
            added += pattern.map_or(0, String::len);
            pattern.filter(|_| added < MOST_ADDED_BYTES).cloned().unwrap_or_else(|| found[0].to_owned())
        };
        html = PATTERN.replace_all(&html, fill).into_owned();
    }
    html
}

/// The ids of the attachments that shortcodes name.
pub fn in_galleries(html: &str) -> Vec<u64> {
    GALLERY.captures_iter(html).flat_map(|found| found[1].split(',').filter_map(item::id).collect::<Vec<_>>()).collect()
}

pub enum Target {
    Home,
    /// An entry's index, and whether the address named it in its query.
    Page(usize, bool),
    /// With the index of its attachment.
    File(PathBuf, Option<usize>),
}

pub struct Targets<'a> {
    export: &'a Export,
    uploads: Option<Uploads>,
    pages: HashMap<String, usize>,
    pages_by_id: HashMap<u64, usize>,
    /// By their files' addresses, without any size, and by their own pages'.
    attachments: HashMap<String, usize>,
    attachments_by_id: HashMap<u64, usize>,
    hosts: HashSet<String>,
}

impl<'a> Targets<'a> {
    pub fn new(export: &'a Export, uploads: Option<Uploads>) -> Self {
        // Backwards, so that the first to have an address or an id keeps it.
        let entries = || export.entries.iter().enumerate().rev();
        let mut pages = HashMap::new();
        for is_earlier in [true, false] {
            for (index, entry) in entries() {
                pages.extend(entry.addresses(is_earlier).iter().map(|address| (address.key(), index)));
            }
        }
        let files = || export.attachments.iter().enumerate().rev();
        let urls: Vec<_> = files().filter_map(|(index, it)| Some((Address::parse(&it.url)?, index))).collect();
        let mut attachments: HashMap<_, _> =
            urls.iter().map(|(url, index)| (without_size(&url.key()), *index)).collect();
        attachments.extend(files().filter_map(|(index, it)| Some((it.permalink.as_ref()?.key(), index))));
        attachments.extend(urls.iter().map(|(url, index)| (url.key(), *index)));
        // A blog on wordpress.com has its files on a host of their own.
        let own_hosts = [export.home.host.clone(), export.home.host.replace(".wordpress.com", ".files.wordpress.com")];
        Self {
            export,
            uploads,
            pages,
            pages_by_id: entries().filter_map(|(index, it)| Some((it.id?, index))).collect(),
            attachments,
            attachments_by_id: files().filter_map(|(index, it)| Some((it.id?, index))).collect(),
            hosts: urls.into_iter().map(|(url, _)| url.host).chain(own_hosts).collect(),
        }
    }

    /// The address as a browser on the item's page would take it.
    pub fn url(&self, item: &Item, address: &str) -> Option<Url> {
        let home = &self.export.home;
        let base =
            || Url::parse(item.get("link")).or_else(|_| Url::parse(&format!("http://{}{}/", home.host, home.path)));
        Url::parse(address).or_else(|_| base()?.join(address)).ok().filter(|_| !address.starts_with('#'))
    }

    pub fn find(&self, url: &Url) -> Option<Target> {
        let address = Address::of(url)?;
        let key = address.key();
        if key.trim_end_matches("/index.php") == self.export.home.key() {
            let id = |name: &str| url.query_pairs().find(|(key, _)| key == name).and_then(|(_, id)| item::id(&id));
            let Some(id) = ["p", "page_id", "attachment_id"].into_iter().find_map(id) else {
                let front = self.pages.get(&key).map_or(Target::Home, |index| Target::Page(*index, false));
                return url.query().is_none().then_some(front);
            };
            let page = self.pages_by_id.get(&id).map(|index| Target::Page(*index, true));
            return page.or_else(|| self.file_of(self.attachment(id)?));
        }
        if let Some(index) = self.pages.get(&key) {
            return Some(Target::Page(*index, false));
        }
        let uploads = self.uploads.as_ref().filter(|_| self.hosts.contains(&address.host))?;
        if let Some(index) = self.attachments.get(&key) {
            return self.file_of(*index);
        }
        // A resized copy may be cropped, so the original only stands in for one that is missing.
        let original = self.attachments.get(&without_size(&key)).copied();
        let unlisted = || uploads.at(&Address { path: without_size(&address.path), ..address.clone() });
        match uploads.at(&address) {
            Some(file) => Some(Target::File(file, original)),
            None => original.and_then(|index| self.file_of(index)).or_else(|| Some(Target::File(unlisted()?, None))),
        }
    }

    pub fn attachment(&self, id: u64) -> Option<usize> {
        self.attachments_by_id.get(&id).copied()
    }

    pub fn file_of(&self, attachment: usize) -> Option<Target> {
        Some(Target::File(self.uploads.as_ref()?.of(&self.export.attachments[attachment])?, Some(attachment)))
    }
}
