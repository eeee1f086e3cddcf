//! The names of files within the folder, with a slash between their parts.

use deckle_service::Path;
use unicode_normalization::UnicodeNormalization;

const LONGEST_PART: usize = 255;

/// `rest` in the folder that stands for the path, or with no `rest` the file that does.
pub fn within(path: &Path, rest: &str) -> String {
    path.names().chain((!rest.is_empty()).then_some(rest)).collect::<Vec<_>>().join("/")
}

/// A file server finds `/about` at `about/index.html`, and `/404.html` under that very name.
pub fn of_page(path: &Path, extension: &str) -> String {
    let own = path.name().rsplit_once('.').map(|(_, own)| own.to_ascii_lowercase());
    let is_file = own.is_some_and(|own| own == "html" || own == "htm" || own.eq_ignore_ascii_case(extension));
    within(path, &if is_file { String::new() } else { format!("index.{extension}") })
}

/// Names with equal keys are one file on macOS and Windows.
pub fn key(name: &str) -> String {
    name.nfc().flat_map(char::to_lowercase).collect()
}

/// The folders that hold the name, outermost first.
pub fn folders(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.rmatch_indices('/').rev().map(|(end, _)| &name[..end])
}

/// Why no file may have the name. Any other lies inside the folder.
pub fn fault(name: &str) -> Option<&'static str> {
    name.split('/').find_map(|part| {
        if part.is_empty() || part.contains(['\\', '\0']) {
            Some("it is no file's name")
        } else if part.starts_with('.') && part != ".well-known" {
            // An editor could otherwise write `.htaccess`, or into `.git`.
            Some("it would be a hidden file")
        } else if part.len() > LONGEST_PART {
            Some("its name is too long for a file")
        } else {
            (cfg!(windows) && is_refused_on_windows(part)).then_some("Windows does not allow its name")
        }
    })
}

fn is_refused_on_windows(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    let is_port = matches!(stem.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    let is_device = is_port || matches!(stem.as_str(), "aux" | "con" | "nul" | "prn");
    is_device || part.contains(['<', '>', ':', '"', '|', '?', '*']) || part.ends_with(['.', ' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_leads_out_of_the_folder() {
        for name in ["", "/etc/x", "../x", "a/../../x", "a//b", "a/./b", "a\\..\\b", ".deckle/manifest", "a/"] {
            assert!(fault(name).is_some(), "{name}");
        }
        assert_eq!(fault(".well-known/security.txt"), None);
        assert_eq!(Vec::from_iter(folders("a/b/c")), ["a", "a/b"]);
    }

    #[test]
    fn windows_refuses_drives_and_devices() {
        for (part, is_refused) in [("c:", true), ("NUL.txt", true), ("com1", true), ("a.", true), ("console", false)] {
            assert_eq!(is_refused_on_windows(part), is_refused, "{part}");
        }
    }
}
