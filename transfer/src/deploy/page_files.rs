//! Writes a page as files. The plainest form that reads back exactly is the one that is used.

use std::collections::{BTreeMap, HashSet};

use deckle_render::markup;
use deckle_service::{asset::Asset, page::Format};
use serde_json::{Map, Value, json};
use unicode_normalization::is_nfc;

use super::{File, file_names, snapshot::StoredPage, state};
use crate::{
    folder::{
        self, ASSETS, BODY, CONTENTS, SourceContent,
        settings::{AssetSettings, ContentSettings, KEY, PageSettings, written},
    },
    text,
};

pub struct PageFiles {
    /// The page's own comes first.
    pub files: Vec<File<Asset>>,
    /// Whether its title and description are in the ordinary keys, where its section finds them.
    pub has_plain_head: bool,
}

fn extension(format: Format) -> &'static str {
    match format {
        Format::Html => "html",
        Format::Markdown => "md",
        Format::Text => "txt",
    }
}

fn reads_back(text: &str) -> bool {
    text::decode(text.as_bytes(), None).is_ok_and(|decoded| decoded.text == text)
}

/// YAML as people write it if that reads back the same, and else with JSON for its values.
pub fn yaml(keys: &Map<String, Value>) -> Option<String> {
    let is_right = |text: &String| {
        let has_fence = text.lines().any(|line| matches!(line.trim_end(), "---" | "..."));
        !has_fence && text.ends_with('\n') && reads_back(text) && folder::parse_yaml(text).as_ref() == Some(keys)
    };
    let escape = |c: char| match u16::try_from(u32::from(c)) {
        Ok(unit) if unit > 126 => format!("\\u{unit:04x}"),
        _ => c.to_string(),
    };
    let as_json = || {
        let lines: String = keys.iter().map(|(key, value)| format!("{}: {value}\n", json!(key))).collect();
        Some(lines.chars().map(escape).collect()).filter(is_right)
    };
    serde_saphyr::to_string(keys).ok().filter(is_right).or_else(as_json)
}

/// `stem` is the page file's path without an extension, and `address` its path if that does not follow. None if the
/// page has values that front matter cannot hold.
pub fn write(page: &StoredPage, stem: &str, address: Option<&str>) -> Option<PageFiles> {
    let (state, mut beside) = (&page.state, Vec::new());
    let mut settings = PageSettings { first_published: page.held.first_published, ..state.settings.clone() };
    settings.first_published.take_if(|_| state.head.date.is_some());
    let (body, contents) = place_contents(&state.contents, &settings, stem, &mut beside);
    let addresses = state.contents.get(BODY).map(|it| markup::addresses(&body, it.format.into())).unwrap_or_default();
    let is_local = |address: &str| !address.starts_with('#') && !address.contains("://");
    settings.keep_links = addresses.iter().any(|address| is_local(&address.text)).then_some(true);
    settings.contents = Some(contents).filter(|all| !all.is_empty());
    settings.assets = Some(place_assets(page, stem, &mut beside)).filter(|all| !all.is_empty());

    let path = format!("{stem}.{}", state.contents.get(BODY).map_or("md", |body| extension(body.format)));
    let placing = written(&json!({
        "url": address.map(file_names::address),
        "weight": state.weight,
        "draft": state.draft.then_some(true),
        "aliases": Some(Vec::from_iter(state.aliases.iter().map(|it| file_names::address(it)))).filter(|all| !all.is_empty()),
    }));
    let text = |mut keys: Map<String, Value>, settings: &PageSettings| {
        keys.extend(placing.clone());
        keys.extend(Some(written(settings)).filter(|own| !own.is_empty()).map(|own| (KEY.to_owned(), own.into())));
        let text = format!("---\n{}---\n{body}", yaml(&keys)?);
        let read = folder::parse_page(&path, &text).filter(|_| reads_back(&text))?;
        (state::head(&read) == state.head && read.body == body).then_some(text)
    };
    let mut plain = written(&state.head);
    plain.retain(|key, value| key != "attributes" && *value != json!([]));
    plain.extend(
        state.head.attributes.iter().filter_map(Value::as_object).flatten().map(|(k, v)| (k.clone(), v.clone())),
    );
    let plain = text(plain, &settings);
    let has_plain_head = plain.is_some();
    let text = plain.or_else(|| text(Map::new(), &PageSettings { exact: Some(state.head.clone()), ..settings }))?;
    beside.insert(0, File::of_text(path, text));
    Some(PageFiles { files: beside, has_plain_head })
}

/// Gives the text of the page's own file, and what its front matter must say of the contents.
fn place_contents(
    contents: &BTreeMap<String, SourceContent>,
    page: &PageSettings,
    stem: &str,
    files: &mut Vec<File<Asset>>,
) -> (String, BTreeMap<String, Option<ContentSettings>>) {
    let (mut body, mut described, mut taken) = (String::new(), BTreeMap::new(), HashSet::new());
    if !contents.contains_key(BODY) {
        described.insert(BODY.to_owned(), None);
    }
    for (name, content) in contents {
        let expand_tags = Some(content.expand_tags).filter(|does| *does != page.expands_by_default(name));
        let mut settings = ContentSettings { expand_tags, trusted: content.trusted, ..ContentSettings::default() };
        let text = content.source.replace("\r\n", "\n");
        settings.crlf = text != content.source && text.replace('\n', "\r\n") == content.source;
        let is_file = (settings.crlf || text == content.source) && reads_back(&text);
        let file_name = file_names::escaped(name).filter(|it| is_nfc(it) && taken.insert(it.to_lowercase()));
        match file_name.filter(|_| is_file) {
            _ if is_file && name == BODY && (content.format != Format::Html || folder::is_html_fragment(&text)) => {
                body = text
            }
            Some(file) => {
                files.push(File::of_text(format!("{stem}.{CONTENTS}/{file}.{}", extension(content.format)), text))
            }
            None => {
                (settings.crlf, settings.format, settings.source) =
                    (false, Some(content.format), Some(content.source.clone()))
            }
        }
        if settings != ContentSettings::default() {
            described.insert(name.clone(), Some(settings));
        }
    }
    (body, described)
}

fn place_assets(page: &StoredPage, stem: &str, files: &mut Vec<File<Asset>>) -> BTreeMap<String, AssetSettings> {
    let mut described = BTreeMap::new();
    for asset in &page.held.assets {
        let (name, state) = super::snapshot::asset(asset);
        let file = file_names::escaped(&name).ok_or_else(|| file_names::stand_in(&name));
        let settings = AssetSettings { file: file.clone().err(), alt: state.alt, focal_point: state.focal_point };
        let path = format!("{stem}.{ASSETS}/{}", file.unwrap_or_else(|stand_in| stand_in));
        files.push(File { path, sha256: state.sha256, text: None, asset: Some(asset.clone()) });
        if settings != AssetSettings::default() {
            described.insert(name, settings);
        }
    }
    described
}
