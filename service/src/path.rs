//! Places in the tree, and how they are compared.

#[cfg(any(test, fuzzing))]
pub(crate) mod properties;

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

use crate::{text::fold, validate::MAX_NAME};

/// What MySQL and PostgreSQL can index, with room for the other columns.
pub const MAX_PATH: usize = 500;
/// The name of the page that has its section's path.
pub const INDEX: &str = "index";

const ESCAPED_IN_URLS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

/// A valid path. It keeps the case that it was written in, and compares without it.
#[derive(Clone, Debug)]
pub struct Path {
    text: String,
    key: String,
}

impl Path {
    pub fn root() -> Self {
        Self::stored("/")
    }

    /// The error completes the sentence "The path …".
    pub fn parse(text: &str) -> Result<Self, String> {
        let decoded = percent_decode_str(text).decode_utf8().map_err(|_| "has percent escapes that are not UTF-8")?;
        let rest = decoded.strip_prefix('/').ok_or("must start with a slash")?;
        if rest.is_empty() {
            return Ok(Self::root());
        }
        let names: String = rest.strip_suffix('/').unwrap_or(rest).nfc().collect();
        names.split('/').try_for_each(check_name)?;
        let path = Self::stored(&format!("/{names}"));
        if path.length() > MAX_PATH {
            return Err(format!("must be at most {MAX_PATH} characters long"));
        }
        Ok(path)
    }

    /// A path that has been through `parse` before.
    pub(crate) fn stored(text: &str) -> Self {
        Self { text: text.into(), key: fold(text) }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn is_root(&self) -> bool {
        self.text == "/"
    }

    pub(crate) fn length(&self) -> usize {
        self.text.chars().count().max(self.key.chars().count())
    }

    /// The last name; empty for the root.
    pub fn name(&self) -> &str {
        self.text.rsplit('/').next().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.text.split('/').filter(|name| !name.is_empty())
    }

    pub(crate) fn is_named_index(&self) -> bool {
        self.key.rsplit('/').next() == Some(INDEX)
    }

    pub fn parent(&self) -> Option<Self> {
        let (above, _) = self.text.rsplit_once('/').filter(|_| !self.is_root())?;
        Some(if above.is_empty() { Self::root() } else { Self::stored(above) })
    }

    pub(crate) fn child(&self, name: &str) -> Self {
        Self::stored(&format!("{}/{name}", self.text.trim_end_matches('/')))
    }

    /// `other` as it would be with this path as its root.
    pub fn join(&self, other: &Self) -> Self {
        other.names().fold(self.clone(), |path, name| path.child(name))
    }

    /// Whether `other` is this path or lies below it.
    pub fn contains(&self, other: &Self) -> bool {
        self.is_root() || other.key.strip_prefix(&self.key).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    /// What is left of this path below `ancestor`, as a path of its own.
    pub fn below(&self, ancestor: &Self) -> Self {
        self.names().skip(ancestor.names().count()).fold(Self::root(), |path, name| path.child(name))
    }

    /// The path as it stands in a URL.
    pub fn encoded(&self) -> String {
        utf8_percent_encode(&self.text, ESCAPED_IN_URLS).to_string()
    }
}

fn check_name(name: &str) -> Result<(), String> {
    if name.trim().is_empty() {
        Err("must not have an empty name between two slashes".into())
    } else if name == "." || name == ".." {
        Err(format!("must not have \"{name}\" as a name"))
    } else if name.contains('\\') {
        Err("must not contain a backslash".into())
    } else if name.contains(char::is_control) {
        Err("must not contain control characters".into())
    } else if name.chars().count() > MAX_NAME {
        Err(format!("must not have a name longer than {MAX_NAME} characters"))
    } else if percent_decode_str(name).count() != name.len() {
        // Its own `path` would be decoded again and lead somewhere else.
        Err("is percent-encoded twice".into())
    } else {
        Ok(())
    }
}

impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Path {}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
