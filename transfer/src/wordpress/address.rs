//! Addresses on the old site, and slugs.

use percent_encoding::percent_decode_str;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use url::Url;

/// As in WordPress.
const LONGEST_SLUG: usize = 200;

/// A web address, less what differs between ways of writing it: its scheme, `www.`, escapes and extra slashes.
#[derive(Clone, Default)]
pub struct Address {
    pub host: String,
    /// Such as `/2020/01/launch`. Empty for the top.
    pub path: String,
}

impl Address {
    pub fn of(url: &Url) -> Option<Self> {
        let host = url.host_str().filter(|_| matches!(url.scheme(), "http" | "https"))?;
        let path = percent_decode_str(url.path()).decode_utf8_lossy();
        let path = path.split('/').filter(|name| !name.is_empty()).flat_map(|name| ["/", name]).collect();
        Some(Self { host: host.trim_start_matches("www.").into(), path })
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::of(&Url::parse(text).ok()?)
    }

    /// None for a link such as `/?p=12`, whose path says nothing.
    pub fn permalink(text: &str) -> Option<Self> {
        Self::of(&Url::parse(text).ok().filter(|url| url.query().is_none())?)
    }

    pub fn key(&self) -> String {
        fold(&format!("{}{}", self.host, self.path))
    }

    /// Its path from the blog's home, which may be a folder.
    pub fn below(&self, home: &Self) -> &str {
        self.path.strip_prefix(&home.path).filter(|rest| rest.is_empty() || rest.starts_with('/')).unwrap_or(&self.path)
    }
}

pub fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.nfc().collect::<String>().to_lowercase() }
}

/// The text without what cannot stand in a path, or would have to be escaped in a link. None if nothing is left.
pub fn name(text: &str) -> Option<String> {
    let is_unfit = |c: char| c.is_whitespace() || c.is_control() || "/\\%?#:[]\"'<>\u{FFFD}".contains(c);
    let name = text.split(is_unfit).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-");
    Some(name.nfc().take(LONGEST_SLUG).collect::<String>()).filter(|name| !name.trim_matches('.').is_empty())
}

/// WordPress stores slugs percent-encoded, and may have cut one in the middle of a character.
pub fn slug(text: &str) -> Option<String> {
    name(&percent_decode_str(text).decode_utf8_lossy())
}

pub fn slug_of_title(title: &str) -> Option<String> {
    let words = title.to_lowercase().replace(['\'', '’'], "");
    name(&words.replace(|c: char| !c.is_alphanumeric() && !is_combining_mark(c), " "))
}
