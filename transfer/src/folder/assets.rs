//! Gives the files that are not pages to the pages that they belong to.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::beside::Copies;
use super::links::{Target, Targets, encoded};
use super::walk::{Listing, OtherFile};
use super::{Link, SourceAsset, SourcePage, paths};

/// What is imported even if no page links to it. Settings and source code, which may hold secrets, are not.
#[rustfmt::skip]
const MEDIA: [&str; 38] = [
    "avif", "bmp", "gif", "heic", "ico", "jpeg", "jpg", "png", "svg", "tif", "tiff", "webp",
    "flac", "m4a", "m4v", "mov", "mp3", "mp4", "oga", "ogg", "ogv", "opus", "vtt", "wav", "webm",
    "doc", "docx", "epub", "odp", "ods", "odt", "pdf", "ppt", "pptx", "xls", "xlsx", "woff", "woff2",
];

fn is_media(file: &Path) -> bool {
    file.extension().is_some_and(|extension| MEDIA.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Fills in the pages' assets and links. Returns the assets that belong to no page, and the files that are left out.
pub fn distribute(listing: &Listing, pages: &mut [SourcePage], copies: &Copies) -> (Vec<SourceAsset>, Vec<PathBuf>) {
    let (targets, others) = (Targets::new(listing, pages), &listing.others);
    let links: Vec<_> = pages.iter().map(|page| targets.in_body(page)).collect();
    let mut owned = Vec::new();
    for (page, links) in pages.iter().zip(&links) {
        let index = |target: &Target| if let Target::File(index, _) = target { Some(*index) } else { None };
        let mut texts = Vec::new();
        page.attributes.values().for_each(|value| collect_texts(value, &mut texts));
        let mentioned = texts
            .into_iter()
            .filter(|text| is_media(Path::new(text)))
            .filter_map(|text| index(&targets.find(page, text)?));
        owned.push(links.iter().filter_map(|(_, target)| index(target)).chain(mentioned).collect::<BTreeSet<_>>());
    }

    let (used, bundles) = (owned.iter().flatten().copied().collect::<HashSet<_>>(), bundles(pages));
    let (mut loose, mut skipped) = (BTreeSet::new(), Vec::new());
    for (index, other) in others.iter().enumerate().filter(|(index, other)| !used.contains(index) && !other.is_static) {
        if !is_media(&other.file) || copies.has(&other.on_disk) {
            skipped.push(other.file.clone());
        } else if let Some(Some(page)) = other.file.ancestors().find_map(|folder| bundles.get(folder)) {
            owned[*page].insert(index);
        } else {
            loose.insert(index);
        }
    }

    for ((page, owned), links) in pages.iter_mut().zip(owned).zip(links) {
        let assets = named(others, owned, page.file.parent());
        let link = |target| match target {
            Target::Page(address) => Link::Page(address),
            Target::File(index, fragment) => Link::Asset(encoded(&assets[&index].name) + &fragment),
        };
        page.links = links.into_iter().map(|(address, target)| (address, link(target))).collect();
        page.assets = assets.into_values().collect();
    }
    (named(others, loose, None).into_values().collect(), skipped)
}

fn collect_texts<'a>(value: &'a Value, texts: &mut Vec<&'a str>) {
    match value {
        Value::String(text) => texts.push(text),
        Value::Array(items) => items.iter().for_each(|item| collect_texts(item, texts)),
        Value::Object(fields) => fields.values().for_each(|field| collect_texts(field, texts)),
        _ => {}
    }
}

/// For each folder that holds a page, its index file's page.
fn bundles(pages: &[SourcePage]) -> HashMap<PathBuf, Option<usize>> {
    let mut bundles = HashMap::<_, Option<usize>>::new();
    for (number, page) in pages.iter().enumerate() {
        let stem = page.file.file_stem().unwrap_or_default();
        let own = bundles.entry(page.file.parent().unwrap_or(Path::new("")).to_owned()).or_default();
        *own = own.or(["index", "_index"].iter().any(|name| stem.eq_ignore_ascii_case(name)).then_some(number));
    }
    bundles
}

/// Files in the folder `home` keep their names. Others that share one get their folder's before it, then a number.
fn named(others: &[OtherFile], indexes: BTreeSet<usize>, home: Option<&Path>) -> BTreeMap<usize, SourceAsset> {
    let mut indexes = Vec::from_iter(indexes);
    indexes.sort_by_key(|index| others[*index].file.parent() != home);
    let (mut taken, mut assets) = (HashSet::new(), BTreeMap::new());
    for index in indexes {
        let OtherFile { file, on_disk, .. } = &others[index];
        let last = |path: &Path| {
            percent_decode_str(&path.file_name().unwrap_or_default().to_string_lossy())
                .decode_utf8_lossy()
                .nfc()
                .collect()
        };
        let (own, folder): (String, String) = (last(file), file.parent().map(last).unwrap_or_default());
        let with_folder = (!folder.is_empty()).then(|| format!("{folder}-{own}"));
        let mut names =
            [own.clone()].into_iter().chain(with_folder).chain((2..).map(|number: u32| format!("{number}-{own}")));
        let name = names.find(|name| taken.insert(paths::fold(name))).unwrap_or_default();
        assets.insert(index, SourceAsset { name, file: file.clone(), on_disk: on_disk.clone() });
    }
    assets
}
