//! A path that is accepted leads nowhere else, however it is spelt.

use percent_encoding::utf8_percent_encode;
use unicode_normalization::UnicodeNormalization;
use url::Url;

use super::{ESCAPED_IN_URLS, MAX_PATH, Path};

pub fn path(text: &str) {
    let Ok(path) = Path::parse(text) else { return };
    assert!(path.length() <= MAX_PATH);
    assert!(!path.as_str().contains(|c: char| c.is_control() || c == '\\'), "{path:?}");
    assert!(path.names().all(|name| name != "." && name != ".."), "{path:?}");

    let encoded = path.encoded();
    let url = Url::parse("http://localhost/elsewhere/").and_then(|base| base.join(&encoded));
    assert_eq!(url.map(String::from), Ok(format!("http://localhost{encoded}")), "a browser goes elsewhere");

    let decomposed = utf8_percent_encode(&path.as_str().nfd().collect::<String>(), ESCAPED_IN_URLS).to_string();
    let with_slash = format!("{}/", encoded.trim_end_matches('/'));
    for spelling in [path.to_string(), encoded, decomposed, with_slash] {
        assert_eq!(Path::parse(&spelling).map(|again| again.to_string()), Ok(path.to_string()), "{spelling:?}");
    }

    let ancestors: Vec<_> = std::iter::successors(path.parent(), Path::parent).collect();
    assert_eq!(ancestors.len(), path.names().count());
    for ancestor in [ancestors.first(), ancestors.get(ancestors.len() / 2)].into_iter().flatten() {
        assert!(ancestor.contains(&path) && !path.contains(ancestor), "{ancestor:?} above {path:?}");
        assert_eq!(ancestor.join(&path.below(ancestor)).as_str(), path.as_str());
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Path, path};
    use crate::properties::{seeded, text_of};

    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "a", "B", "/a", "/É", "e\u{301}", "\u{301}", "Σ", "ς", "İ", "ß", "日", "%C3%A9", "%20", "-", "?", "#", ":", "index",
    ];
    const TRAPS: &[&str] = &["/", "/", "/a", ".", "..", "%", "%2e", "%2F", "%25", "2e", "%5c", "%00", "%FF", "\\", " "];

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn every_spelling_of_a_path_is_that_path(names in text_of(NAMES)) {
            path(&format!("/{names}"));
        }

        #[test]
        fn no_path_leads_elsewhere(traps in text_of(TRAPS), length in 0..8_usize) {
            path(&format!("/{traps}"));
            path(&format!("/{}", traps.chars().take(length).collect::<String>()));
        }

        #[test]
        fn ordinary_paths_are_accepted_in_any_case(text in "(/[a-zé日][a-z0-9é. -]{0,8}){1,5}") {
            let parsed = Path::parse(&text);
            prop_assert!(parsed.is_ok());
            prop_assert_eq!(parsed, Path::parse(&text.to_uppercase()));
        }
    }
}
