//! Finds the files of a folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use deckle_render::markup::Format;
use walkdir::{DirEntry, WalkDir};

use super::Findings;

const JEKYLL_SIGNS: [&str; 4] = ["_config.yml", "_config.yaml", "_config.toml", "_posts"];
/// At the top of a Jekyll site, these hold templates, built pages and other people's code.
const JEKYLL_MACHINERY: [&str; 8] =
    ["_data", "_includes", "_layouts", "_plugins", "_sass", "_site", "node_modules", "vendor"];
const HUGO_AND_ZOLA_SIGNS: [&str; 8] = [
    "hugo.toml",
    "hugo.yaml",
    "hugo.json",
    "zola.toml",
    "config.toml",
    "config.yaml",
    "config.json",
    "config/_default",
];

#[derive(Default)]
pub struct Listing {
    pub pages: Vec<PageFile>,
    pub others: Vec<OtherFile>,
    pub skipped: Vec<PathBuf>,
    /// The folders that are served as the site's root, relative to the one that the user named.
    pub roots: Vec<PathBuf>,
    pub is_jekyll: bool,
}

/// A file that may become an asset.
pub struct OtherFile {
    pub on_disk: PathBuf,
    pub file: PathBuf,
    /// Whether it lies in a whole site's `static`, which also holds what only its theme needs.
    pub is_static: bool,
}

pub struct PageFile {
    pub on_disk: PathBuf,
    /// Relative to the folder that the user named.
    pub file: PathBuf,
    /// The folders between the root of the content and the file.
    pub folders: Vec<String>,
    pub stem: String,
    pub format: Format,
}

pub fn list(dir: &Path, findings: &mut Findings) -> Listing {
    let here = Path::new(".");
    let mut listing = Listing::default();
    let top = match dir.read_dir().and_then(|_| dir.canonicalize()) {
        Ok(top) => top,
        Err(error) => {
            findings.fault(here, None, format!("cannot read the folder: {error}"));
            return listing;
        }
    };
    let has_any = |names: &[&str]| names.iter().any(|name| top.join(name).exists());
    let mut root = top.clone();
    if has_any(&HUGO_AND_ZOLA_SIGNS) && top.join("content").symlink_metadata().is_ok_and(|found| found.is_dir()) {
        root.push("content");
        findings.warn(here, None, "this is a whole Hugo or Zola site, so only its `content` folder was read for pages");
        listing.roots = vec!["content".into(), "static".into()];
        listing.others = static_files(&top);
    } else {
        listing.roots = vec![PathBuf::new()];
        listing.is_jekyll = has_any(&JEKYLL_SIGNS);
    }

    let relative = |path: &Path| path.strip_prefix(&top).unwrap_or(path).to_owned();
    let walk = WalkDir::new(&root).min_depth(1).sort_by_file_name();
    let mut entries = walk.into_iter().filter_entry(|entry| !is_hidden(entry.file_name()));
    while let Some(entry) = entries.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                findings.fault(&relative(error.path().unwrap_or(here)), None, format!("cannot be read: {cause}"));
                continue;
            }
        };
        let file = relative(entry.path());
        if entry.file_type().is_dir() {
            if listing.is_jekyll && JEKYLL_MACHINERY.iter().any(|name| file == Path::new(name)) {
                entries.skip_current_dir();
                listing.skipped.push(file);
            }
        } else if let Some(reason) = reason_not_to_follow(&entry, &top) {
            findings.warn(&file, None, format!("this link was not followed: {reason}"));
            listing.skipped.push(file);
        } else if let Some(format) = format_of(&file).filter(|_| entry.path().is_file()) {
            match names(entry.path(), &root) {
                Some((folders, stem)) => {
                    listing.pages.push(PageFile { on_disk: entry.into_path(), file, folders, stem, format });
                }
                None => findings.fault(&file, None, "the file's name or its folder's is not valid Unicode; rename it"),
            }
        } else if may_be_asset(entry.path()) {
            listing.others.push(OtherFile { on_disk: entry.into_path(), file, is_static: false });
        } else {
            listing.skipped.push(file);
        }
    }
    if listing.pages.is_empty() && findings.faults.is_empty() {
        findings.fault(here, None, "the folder holds no Markdown, HTML or text files");
    }
    listing
}

/// Content can name an asset only by a name that has an extension.
fn may_be_asset(file: &Path) -> bool {
    file.is_file() && file.extension().is_some()
}

fn static_files(top: &Path) -> Vec<OtherFile> {
    let walk = WalkDir::new(top.join("static")).follow_root_links(false).sort_by_file_name();
    let entries = walk.into_iter().filter_entry(|entry| !is_hidden(entry.file_name())).flatten();
    let files = entries.filter(|entry| reason_not_to_follow(entry, top).is_none() && may_be_asset(entry.path()));
    let other =
        |on_disk: PathBuf| Some(OtherFile { file: on_disk.strip_prefix(top).ok()?.into(), on_disk, is_static: true });
    files.filter_map(|entry| other(entry.into_path())).collect()
}

/// Word keeps a lock file that starts with `~$` beside whatever it has open.
fn is_hidden(name: &OsStr) -> bool {
    matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..])
}

/// A link must not publish what the folder does not show. Never entering a linked folder also rules out loops.
fn reason_not_to_follow(entry: &DirEntry, top: &Path) -> Option<&'static str> {
    if !entry.path_is_symlink() {
        return None;
    }
    let Ok(target) = entry.path().canonicalize() else { return Some("it leads nowhere") };
    let Ok(inside) = target.strip_prefix(top) else { return Some("it leads out of the folder") };
    if inside.iter().any(is_hidden) {
        return Some("it leads to something hidden");
    }
    target.is_dir().then_some("it leads to a folder")
}

pub fn format_of(file: &Path) -> Option<Format> {
    match file.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "md" | "markdown" | "mdown" | "mkd" | "mkdn" | "mkdown" => Some(Format::Markdown),
        "html" | "htm" => Some(Format::Html),
        "txt" | "text" => Some(Format::Text),
        _ => None,
    }
}

fn names(file: &Path, root: &Path) -> Option<(Vec<String>, String)> {
    let owned = |name: &OsStr| name.to_str().map(str::to_owned);
    let folders = file.strip_prefix(root).ok()?.parent()?.iter().map(owned).collect::<Option<_>>()?;
    Some((folders, owned(file.file_stem()?)?))
}
