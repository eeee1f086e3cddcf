use std::{cmp::Reverse, collections::BTreeMap};

use super::pattern::Pattern;

/// The translations into one locale.
pub(super) struct Book {
    pub entries: BTreeMap<String, String>,
    /// The entries with placeholders, the most specific first.
    patterns: Vec<(Pattern, Pattern)>,
}

impl Book {
    pub fn new(entries: BTreeMap<String, String>) -> Self {
        let parsed = entries.iter().map(|(text, translation)| (Pattern::parse(text), Pattern::parse(translation)));
        let mut patterns: Vec<_> = parsed.filter(|(text, _)| text.names().next().is_some()).collect();
        patterns.sort_by_key(|(text, _)| Reverse(text.fixed_length()));
        Self { entries, patterns }
    }

    pub fn get(&self, text: &str) -> Option<&str> {
        self.entries.get(text).map(String::as_str)
    }

    /// The translation of a finished message, with its variable parts carried over.
    pub fn matching(&self, message: &str) -> Option<String> {
        let by_pattern = || self.patterns.iter().find_map(|(text, into)| Some(into.fill(&text.capture(message)?)));
        self.get(message).map(str::to_owned).or_else(by_pattern)
    }
}
