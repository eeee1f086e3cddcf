//! A page's further contents and its assets, which lie in `NAME.contents` and `NAME.assets` beside its file.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    path::{Path, PathBuf},
};

use deckle_render::markup;
use deckle_service::page::Format;
use percent_encoding::percent_decode_str;
use serde::Serialize;
use unicode_normalization::UnicodeNormalization;

use super::{
    Findings, ReadOptions, SourcePage, page, paths,
    settings::{AssetSettings, ContentSettings, KEY, PageSettings},
    walk::{Found, format_of},
};
use crate::digest;

pub const CONTENTS: &str = "contents";
pub const ASSETS: &str = "assets";
pub const BODY: &str = "body";

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SourceContent {
    pub source: String,
    pub format: Format,
    pub expand_tags: bool,
    pub trusted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct OwnAsset {
    pub on_disk: PathBuf,
    pub sha256: String,
    pub settings: AssetSettings,
}

pub fn format(format: markup::Format) -> Format {
    match format {
        markup::Format::Html => Format::Html,
        markup::Format::Markdown => Format::Markdown,
        markup::Format::Text => Format::Text,
    }
}

/// Fills in the page's contents and assets.
pub fn read(page: &mut SourcePage, files: &[Found], options: &ReadOptions, findings: &mut Findings) {
    let settings = page.settings.clone().unwrap_or_default();
    let (texts, assets): (Vec<_>, Vec<_>) =
        files.iter().partition(|it| it.file.parent().and_then(|folder| folder.extension()) == Some(CONTENTS.as_ref()));
    page.beside = files.iter().map(|found| found.file.clone()).collect();
    page.contents = read_contents(page, &settings, &texts, options, findings);
    page.all_assets = read_assets(&settings, &assets, findings);
}

fn decoded(name: Option<&std::ffi::OsStr>) -> Option<String> {
    Some(percent_decode_str(name?.to_str()?).decode_utf8().ok()?.nfc().collect())
}

fn read_contents(
    page: &SourcePage,
    settings: &PageSettings,
    files: &[&Found],
    options: &ReadOptions,
    findings: &mut Findings,
) -> BTreeMap<String, SourceContent> {
    let mut texts = BTreeMap::new();
    if !page.body.trim().is_empty() {
        texts.insert(BODY.to_owned(), (page.body.clone(), format(page.format)));
    }
    for Found { on_disk, file } in files {
        let Some((name, kind)) = decoded(file.file_stem()).zip(format_of(file)) else {
            findings.fault(file, None, "a content must be a Markdown, HTML or text file with a name in Unicode");
            continue;
        };
        let text = page::read_text(on_disk, file, kind == markup::Format::Html, options, findings).unwrap_or_default();
        if texts.insert(name.clone(), (text, format(kind))).is_some() {
            findings.fault(file, None, format!("the page has the content \"{name}\" already"));
        }
    }
    let described = settings.contents.clone().unwrap_or_default();
    for (name, description) in &described {
        let inline = description.as_ref().and_then(|it| Some((it.source.clone()?, it.format.unwrap_or_default())));
        let problem = match (description, inline, texts.contains_key(name)) {
            (_, Some(inline), false) => {
                texts.insert(name.clone(), inline);
                continue;
            }
            (_, Some(_), true) => "has a `source`, and a text in a file too",
            (None, _, true) => "is null, but the page has such a text",
            (Some(it), None, _) if it.format.is_some() => {
                "has a `format` without a `source`; a file's is its extension"
            }
            (Some(_), None, false) if name != BODY => "has no file",
            _ => continue,
        };
        findings.fault(&page.file, page.line_of(KEY), format!("`{KEY}.contents.{name}` {problem}"));
    }
    if described.get(BODY) != Some(&None) {
        texts.entry(BODY.into()).or_insert_with(|| (page.body.clone(), format(page.format)));
    }
    let content = |(name, (source, format)): (String, (String, Format))| {
        let ContentSettings { expand_tags, trusted, crlf, .. } =
            described.get(&name).cloned().flatten().unwrap_or_default();
        let source = if crlf { source.replace('\n', "\r\n") } else { source };
        let expand_tags = expand_tags.unwrap_or(settings.expands_by_default(&name));
        (name, SourceContent { source, format, expand_tags, trusted })
    };
    texts.into_iter().map(content).collect()
}

fn read_assets(settings: &PageSettings, files: &[&Found], findings: &mut Findings) -> BTreeMap<String, OwnAsset> {
    let mut described = BTreeMap::new();
    for (name, settings) in settings.assets.iter().flatten() {
        described.insert(paths::fold(settings.file.as_ref().unwrap_or(name)), (name, settings));
    }
    let (mut assets, mut taken) = (BTreeMap::new(), BTreeMap::new());
    for Found { on_disk, file } in files {
        let Some(written) = decoded(file.file_name()) else {
            findings.fault(file, None, "the file's name is not valid Unicode; rename it");
            continue;
        };
        let (name, settings) = match described.remove(&paths::fold(&written)) {
            Some((name, settings)) if settings.file.is_some() => (name.clone(), settings.clone()),
            found => (written, found.map(|(_, settings)| settings.clone()).unwrap_or_default()),
        };
        if let Some(other) = taken.insert(paths::fold(&name), file) {
            findings.fault(file, None, format!("its name is also that of {}", other.display()));
        }
        match digest::of_file(on_disk) {
            Ok(sha256) => drop(assets.insert(name, OwnAsset { on_disk: on_disk.clone(), sha256, settings })),
            Err(error) => findings.fault(file, None, format!("cannot be read: {error}")),
        }
    }
    assets
}

/// Adds the files that pages link to, or that lie in their bundles, to those in their own folders.
pub fn adopt_linked(pages: &mut [SourcePage], findings: &mut Findings) {
    let mut digests = HashMap::new();
    for page in pages {
        let described = page.settings.iter().flat_map(|settings| &settings.assets).flatten();
        let described: BTreeMap<_, _> =
            described.map(|(name, settings)| (paths::fold(name), (name, settings))).collect();
        let mut taken: HashSet<_> = page.all_assets.keys().map(|name| paths::fold(name)).collect();
        for linked in page.assets.iter().filter(|linked| taken.insert(paths::fold(&linked.name))) {
            // A file that cannot be read is reported when it is stored.
            let digest = || digest::of_file(&linked.on_disk).unwrap_or_default();
            let sha256 = digests.entry(linked.on_disk.clone()).or_insert_with(digest).clone();
            let settings = described.get(&paths::fold(&linked.name)).map(|it| it.1.clone()).unwrap_or_default();
            page.all_assets.insert(linked.name.clone(), OwnAsset { on_disk: linked.on_disk.clone(), sha256, settings });
        }
        for (_, (name, _)) in described.iter().filter(|(key, _)| !taken.contains(*key)) {
            findings.fault(&page.file, page.line_of(KEY), format!("`{KEY}.assets.{name}` has no file"));
        }
    }
}

/// The digests of the files in pages' own folders. A pull writes those, and leaves the file that a page once linked to.
pub struct Copies(HashSet<String>);

impl Copies {
    pub fn of(pages: &[SourcePage]) -> Self {
        Self(pages.iter().flat_map(|page| page.all_assets.values()).map(|asset| asset.sha256.clone()).collect())
    }

    pub fn has(&self, file: &Path) -> bool {
        !self.0.is_empty() && digest::of_file(file).is_ok_and(|digest| self.0.contains(&digest))
    }
}
