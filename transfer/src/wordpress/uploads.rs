//! Finds attachments' files in a copy of `wp-content/uploads`.

use std::{
    io,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use super::{
    address::Address,
    item::{Item, one_line},
};

/// What WordPress adds to the name of an image that it has resized.
static SIZE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"-([0-9]+x[0-9]+|scaled)(\.[0-9A-Za-z]+)$").expect("the pattern is valid"));

pub struct Attachment {
    pub line: usize,
    pub label: String,
    pub id: Option<u64>,
    pub parent: Option<u64>,
    pub url: String,
    /// The page that WordPress shows it on.
    pub permalink: Option<Address>,
    /// From the top of the uploads folder.
    pub file: Option<String>,
    pub alt: Option<String>,
    pub is_closed: bool,
}

impl Attachment {
    pub fn of(item: &Item) -> Self {
        let url = [item.get("wp:attachment_url"), item.get("guid")].into_iter().find(|url| !url.is_empty());
        Self {
            line: item.line,
            label: item.label(),
            id: item.id(),
            parent: item.parent(),
            url: url.unwrap_or_default().into(),
            permalink: Address::permalink(item.get("link")),
            file: item.meta("_wp_attached_file").next().map(Into::into),
            alt: item.meta("_wp_attachment_image_alt").map(one_line).find(|alt| !alt.is_empty()),
            is_closed: item.is_closed(),
        }
    }
}

/// The name, path or address of the image that this one was made from.
pub fn without_size(name: &str) -> String {
    SIZE.replace(name, "$2").into_owned()
}

pub struct Uploads(PathBuf);

impl Uploads {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let folder = folder.canonicalize()?;
        folder.read_dir().map(|_| Self(folder))
    }

    pub fn of(&self, attachment: &Attachment) -> Option<PathBuf> {
        let stated = attachment.file.as_deref().and_then(|file| self.file(file));
        stated.or_else(|| self.at(&Address::parse(&attachment.url)?))
    }

    /// The folder may stand for any part of the address, as sites of a network and on wordpress.com have their own.
    pub fn at(&self, address: &Address) -> Option<PathBuf> {
        let path = address.path.as_str();
        let below = ["/uploads/", "/files/"].into_iter().find_map(|folder| Some(path.split_once(folder)?.1));
        let in_site = below.and_then(|below| Some(below.strip_prefix("sites/")?.split_once('/')?.1));
        [below, in_site, Some(path)].into_iter().flatten().find_map(|path| self.file(path))
    }

    /// Never one outside the folder, whether by `..` or by a link, and no hidden file or script.
    fn file(&self, path: &str) -> Option<PathBuf> {
        let names = || path.split(['/', '\\']).filter(|name| !name.is_empty());
        if names().any(|name| name.starts_with('.')) || path.to_ascii_lowercase().ends_with(".php") {
            return None;
        }
        let path = names().collect::<Vec<_>>().join("/");
        // Copying by way of macOS decomposes accents.
        let spellings: [String; 3] = [path.clone(), path.nfc().collect(), path.nfd().collect()];
        let found = spellings.iter().find_map(|path| self.0.join(path).canonicalize().ok());
        found.filter(|file| file.starts_with(&self.0) && file.is_file())
    }
}
