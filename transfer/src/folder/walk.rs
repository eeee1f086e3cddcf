//! Finds the files of a folder, and tells what each is for.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use deckle_render::markup::Format;
use walkdir::{DirEntry, WalkDir};

use super::{ASSETS, CONTENTS, Findings, ReadOptions, SECTION_FILE, TYPES_FOLDER, front_matter, page};

pub const EMPTY: &str = "the folder holds no Markdown, HTML or text files";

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
    pub generator_sign: Option<&'static str>,
    /// Each with the folders between the root of the content and it.
    pub sections: Vec<(Found, Vec<String>)>,
    pub types: Vec<Found>,
}

pub struct Found {
    pub on_disk: PathBuf,
    /// Relative to the folder that the user named.
    pub file: PathBuf,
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
    /// The files of its further contents and its assets.
    pub beside: Vec<Found>,
}

impl PageFile {
    pub fn new(Found { on_disk, file }: Found, root: &Path) -> Option<Self> {
        let ((folders, stem), format) = names(&on_disk, root).zip(format_of(&file))?;
        Some(Self { on_disk, file, folders, stem, format, beside: Vec::new() })
    }
}

/// Where in `dir` the pages are: in `content` for a whole Hugo or Zola site, and else at its top.
pub fn content_folder(dir: &Path) -> &'static Path {
    let has_settings = HUGO_AND_ZOLA_SIGNS.iter().any(|name| dir.join(name).exists());
    let has_content = dir.join("content").symlink_metadata().is_ok_and(|found| found.is_dir());
    Path::new(if has_settings && has_content { "content" } else { "" })
}

pub fn list(dir: &Path, options: &ReadOptions, findings: &mut Findings) -> Listing {
    let here = Path::new(".");
    let mut listing = Listing::default();
    let top = match dir.read_dir().and_then(|_| dir.canonicalize()) {
        Ok(top) => top,
        Err(error) => {
            findings.fault(here, None, format!("cannot read the folder: {error}"));
            return listing;
        }
    };
    let root = top.join(content_folder(&top));
    if root != top {
        listing.generator_sign = Some(HUGO_AND_ZOLA_SIGNS[0]);
        findings.warn(here, None, "this is a whole Hugo or Zola site, so only its `content` folder was read for pages");
        listing.roots = vec!["content".into(), "static".into()];
        listing.others = static_files(&top);
    } else {
        listing.roots = vec![PathBuf::new()];
        listing.is_jekyll = JEKYLL_SIGNS.iter().any(|name| top.join(name).exists());
        listing.generator_sign = listing.is_jekyll.then_some(JEKYLL_SIGNS[0]);
    }

    let relative = |path: &Path| path.strip_prefix(&top).unwrap_or(path).to_owned();
    let walk = WalkDir::new(&root).min_depth(1).sort_by_file_name();
    let mut entries = walk.into_iter().filter_entry(|entry| !is_hidden(entry.file_name()));
    let mut files = Vec::new();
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
        } else if entry.path().is_file() && !(options.skip_readme && is_readme(entry.path(), &file)) {
            files.push(Found { on_disk: entry.into_path(), file });
        } else {
            listing.skipped.push(file);
        }
    }
    listing.sort(files, &root, findings);
    if listing.pages.is_empty() && listing.sections.is_empty() && listing.types.is_empty() && findings.faults.is_empty()
    {
        findings.fault(here, None, EMPTY);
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

impl Listing {
    fn sort(&mut self, files: Vec<Found>, root: &Path, findings: &mut Findings) {
        let pages = files.iter().filter(|found| format_of(&found.file).is_some());
        let pages: HashSet<_> = pages.map(|found| found.file.with_extension("")).collect();
        let mut beside: HashMap<_, Vec<_>> = HashMap::new();
        for found in files {
            let has_extension =
                |path: &Path, any: [&str; 2]| any.iter().any(|it| path.extension() == Some(it.as_ref()));
            let folder = found.file.parent().filter(|folder| has_extension(folder, [ASSETS, CONTENTS]));
            let is_yaml = has_extension(&found.file, ["yaml", "yml"]);
            if let Some(owner) = folder.map(|folder| folder.with_extension("")).filter(|page| pages.contains(page)) {
                beside.entry(owner).or_default().push(found);
            } else if is_yaml && found.on_disk.parent() == Some(&root.join(TYPES_FOLDER)) {
                self.types.push(found);
            } else if format_of(&found.file).is_none()
                && !(is_yaml && found.file.file_stem() == Some(SECTION_FILE.as_ref()))
            {
                if may_be_asset(&found.on_disk) {
                    self.others.push(OtherFile { on_disk: found.on_disk, file: found.file, is_static: false });
                } else {
                    self.skipped.push(found.file);
                }
            } else if let Some((folders, _)) = names(&found.on_disk, root) {
                if is_yaml {
                    self.sections.push((found, folders))
                } else {
                    self.pages.extend(PageFile::new(found, root))
                }
            } else {
                findings.fault(&found.file, None, "the file's name or its folder's is not valid Unicode; rename it");
            }
        }
        for page in &mut self.pages {
            page.beside = beside.remove(&page.file.with_extension("")).unwrap_or_default();
        }
        self.skipped.extend(beside.into_values().flatten().map(|found| found.file));
    }
}

fn is_readme(on_disk: &Path, file: &Path) -> bool {
    let text = || page::read_text(on_disk, file, false, &ReadOptions::default(), &mut Findings::default());
    file.with_extension("").as_os_str().eq_ignore_ascii_case("readme")
        && text().is_some_and(|text| front_matter::split(&text).is_ok_and(|(front, _)| front.values.is_empty()))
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
