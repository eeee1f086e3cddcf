//! The first reading of an export. It keeps a few short texts of each item, and touches no database.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    path::{Path, PathBuf},
};

use encoding_rs::UTF_8;

use super::{
    address::{self, Address},
    item::{Fields, Item},
    read::{self, Detected, Record, Records},
    uploads::Attachment,
};
use crate::{folder::Fault, text::Encoding};

/// Reusable blocks are the only bodies that are kept, to be put into the pages that use them.
const MOST_PATTERN_BYTES: usize = 32 << 20;

/// An item that becomes a page.
pub(super) struct Entry {
    pub line: usize,
    pub fingerprint: u64,
    pub kind: String,
    /// Only the first item of its type with an id has it.
    pub id: Option<u64>,
    pub parent: Option<u64>,
    pub slug: String,
    /// Whether WordPress has served it under that slug.
    pub owns_slug: bool,
    pub permalink: Option<Address>,
    pub old_slugs: Vec<String>,
    /// Its permalinks under earlier dates.
    pub redated: Vec<Address>,
}

/// What an export holds.
pub struct Export {
    pub(super) file: PathBuf,
    pub(super) encoding: &'static Encoding,
    pub(super) home: Address,
    pub(super) authors: Vec<Fields>,
    pub(super) entries: Vec<Entry>,
    /// For each item of the file, the index of its entry.
    pub(super) items: Vec<Option<usize>>,
    pub(super) attachments: Vec<Attachment>,
    pub(super) patterns: HashMap<u64, String>,
    pub(super) left_out: BTreeMap<&'static str, usize>,
    pub(super) warnings: Vec<Fault>,
}

/// Fails if the file is not a whole export. `encoding` is for one that is not in Unicode.
pub fn survey(file: &Path, encoding: Option<&'static Encoding>) -> Result<Export, Fault> {
    let fault = |line, message: &str| Fault { file: file.into(), line, message: message.into() };
    let (encoding, warning) = match read::detect(file, encoding).map_err(|error| read::unreadable(file, error))? {
        Detected::Certain(encoding) => (encoding, None),
        Detected::Damaged(line) => {
            (UTF_8, Some(fault(Some(line), "bytes that are not UTF-8, here and on any later line, become \u{FFFD}")))
        }
        Detected::Unknown(line) => {
            return Err(fault(Some(line), "this line is not valid UTF-8; name the file's encoding with --encoding"));
        }
    };
    let export = Export {
        file: file.into(),
        encoding,
        home: Address::default(),
        authors: Vec::new(),
        entries: Vec::new(),
        items: Vec::new(),
        attachments: Vec::new(),
        patterns: HashMap::new(),
        left_out: BTreeMap::new(),
        warnings: Vec::from_iter(warning),
    };
    let mut survey = Survey { export, seen: HashSet::new(), ids: HashSet::new(), pattern_bytes: 0 };
    let (mut records, mut settings, mut is_export) = (Records::open(file, encoding)?, Fields::default(), false);
    while let Some(record) = records.read()? {
        match record {
            Record::Setting(name, text) => _ = settings.0.entry(name).or_insert(text),
            Record::Author(fields) => survey.export.authors.push(fields),
            Record::Item(item) => {
                is_export |= item.fields.0.keys().any(|name| name.starts_with("wp:"));
                let entry = survey.add(&item);
                survey.export.items.push(entry);
            }
        }
    }
    if !records.has_ended() || !(is_export || settings.0.contains_key("wp:wxr_version")) {
        return Err(fault(None, "is not a WordPress export, which Tools → Export makes"));
    }
    let home = ["wp:base_blog_url", "link"].into_iter().find_map(|name| Address::parse(settings.get(name)));
    Ok(Export { home: home.unwrap_or_default(), ..survey.export })
}

struct Survey {
    export: Export,
    seen: HashSet<u64>,
    ids: HashSet<(String, u64)>,
    pattern_bytes: usize,
}

impl Survey {
    fn add(&mut self, item: &Item) -> Option<usize> {
        let fingerprint = item.fingerprint();
        let is_repeated = item.id().is_some() && !self.seen.insert(fingerprint);
        if item.comments > 0 && !is_repeated {
            *self.export.left_out.entry("comment").or_default() += item.comments;
        }
        if let Some(noun) = left_out_as(item).or(is_repeated.then_some("repeated item")) {
            *self.export.left_out.entry(noun).or_default() += 1;
            self.keep_pattern(item);
            return None;
        }
        if item.kind() == "attachment" {
            self.export.attachments.push(Attachment::of(item));
            return None;
        }
        let (permalink, own) = (Address::permalink(item.get("link")), address::slug(item.get("wp:post_name")));
        let redated = permalink.as_ref().map(|link| under_earlier_dates(item, link)).unwrap_or_default();
        let owns_slug = item.is_released() && own.is_some();
        let slug = own.or_else(|| address::slug_of_title(&item.title())).or_else(|| Some(item.id()?.to_string()));
        self.export.entries.push(Entry {
            line: item.line,
            fingerprint,
            kind: item.kind().into(),
            id: item.id().filter(|id| self.ids.insert((item.kind().into(), *id))),
            parent: item.parent(),
            slug: slug.unwrap_or_else(|| "untitled".into()),
            owns_slug,
            permalink,
            old_slugs: item.meta("_wp_old_slug").filter_map(address::slug).collect(),
            redated,
        });
        Some(self.export.entries.len() - 1)
    }

    fn keep_pattern(&mut self, item: &Item) {
        let is_shown = item.kind() == "wp_block" && item.status() == "publish" && !item.is_closed();
        let (Some(id), body) = (item.id().filter(|_| is_shown), item.get("content:encoded")) else { return };
        if self.pattern_bytes + body.len() <= MOST_PATTERN_BYTES {
            self.pattern_bytes += body.len();
            self.export.patterns.insert(id, body.into());
        } else {
            let message = format!("{}: is left out of the pages that use it, as there are too many", item.label());
            self.export.warnings.push(Fault { file: self.export.file.clone(), line: Some(item.line), message });
        }
    }
}

/// A permalink may hold the day, the month or only the year, and WordPress redirects from those that a post had.
fn under_earlier_dates(item: &Item, link: &Address) -> Vec<Address> {
    let folder = |date: &str, length: usize| date.get(..length).map(|start| format!("/{}/", start.replace('-', "/")));
    let held = |length: usize| {
        let present = folder(item.get("wp:post_date"), length)?;
        link.path.contains(present.as_str()).then_some((length, present))
    };
    let Some((length, present)) = [10, 7, 4].into_iter().find_map(held) else { return Vec::new() };
    item.meta("_wp_old_date")
        .filter_map(|date| folder(date, length))
        .map(|earlier| Address { host: link.host.clone(), path: link.path.replacen(present.as_str(), &earlier, 1) })
        .collect()
}

/// What the summary calls an item that is no content.
fn left_out_as(item: &Item) -> Option<&'static str> {
    Some(match (item.kind(), item.status()) {
        ("nav_menu_item", _) => "menu item",
        ("wp_navigation", _) => "menu",
        ("revision", _) => "revision",
        (_, "trash" | "spam") => "trashed item",
        (_, "auto-draft") => "automatic draft",
        ("wp_block", _) => "block pattern",
        ("wp_template" | "wp_template_part" | "wp_global_styles" | "wp_font_family" | "wp_font_face", _)
        | ("custom_css" | "customize_changeset", _) => "theme setting",
        ("acf-field" | "acf-field-group" | "acf-post-type" | "acf-taxonomy" | "acf", _) => "field definition",
        ("oembed_cache", _) => "cached embed",
        _ => return None,
    })
}
