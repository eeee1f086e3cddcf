//! Paths as lists of names, and when two are the same.

use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

pub const MAX_DEPTH: usize = 64;

/// Equal for paths that Deckle takes to be the same. Sorting by it puts parents first.
pub type Key = Vec<String>;

pub fn key(names: &[String]) -> Key {
    names.iter().map(|name| fold(name)).collect()
}

pub fn fold(name: &str) -> String {
    percent_decode_str(name).decode_utf8_lossy().nfc().collect::<String>().to_lowercase()
}

pub fn join(names: &[String]) -> String {
    format!("/{}", names.join("/"))
}

/// One name of a path, composed, since macOS spells accented letters in file names as two characters.
pub fn name(written: &str) -> Result<String, String> {
    let name: String = written.trim().nfc().collect();
    let folded = fold(&name);
    if matches!(folded.as_str(), "" | "." | "..") {
        return Err(format!("\"{written}\" cannot be a name in a path"));
    }
    if folded.contains(|c: char| c.is_control() || c == '/' || c == '\\') {
        return Err(format!("the name \"{written}\" holds a slash, a backslash or a control character"));
    }
    Ok(name)
}

/// The path that an address leads to from the section `base`. A final `index.html` stands for its folder.
pub fn resolve(base: &[String], address: &str) -> Result<Vec<String>, String> {
    if is_external(address) {
        return Err("it is a full URL, not a path".into());
    }
    if address.contains(['?', '#']) {
        return Err("a path cannot have a query or a fragment".into());
    }
    let mut names = if address.starts_with('/') { Vec::new() } else { base.to_vec() };
    for part in address.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(names.pop().ok_or("it leads out of the imported folder")?),
            _ => names.push(name(part)?),
        }
    }
    names.pop_if(|last| matches!(fold(last).as_str(), "index.html" | "index.htm"));
    Ok(names)
}

pub fn is_external(address: &str) -> bool {
    address.starts_with("//") || address.contains("://")
}
