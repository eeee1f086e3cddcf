//! Comparison keys and digests. They are made here, not in SQL, so that every database agrees.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use sha2::{Digest, Sha256};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{Error, Result};

/// The text without regard to case or to how its accents are composed.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // Lower-casing a sigma depends on its place in the word, which a prefix does not know.
    text.nfc().flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c }).nfc().collect()
}

/// Puts "Äpfel" beside "apple" instead of after "zebra".
pub fn sort_key(text: &str) -> String {
    fold(text.trim()).nfkd().filter(|c| !is_combining_mark(*c)).take(120).collect()
}

pub fn digest(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(text))
}

/// `bytes` random bytes, in characters that are safe in URLs and shells.
pub fn random(bytes: usize) -> Result<String> {
    let mut buffer = vec![0; bytes];
    getrandom::fill(&mut buffer).map_err(Error::internal)?;
    Ok(URL_SAFE_NO_PAD.encode(buffer))
}

/// The start of a caller's text, in quotes, for an error message.
pub fn quote(text: &str) -> String {
    let start: String = text.chars().take(120).collect();
    let rest = if start.len() < text.len() { "…" } else { "" };
    let printable: String =
        start.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect();
    format!("\"{printable}{rest}\"")
}
