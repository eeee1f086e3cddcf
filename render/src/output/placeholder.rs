//! Words that hold the place of a piece while the text around it is converted or sanitised.

use std::hash::{BuildHasher, RandomState};

use crate::markup::BREAK;

/// `BREAK` as Markdown writes it in a link's address.
const ENCODED_BREAK: &str = "%E2%B8%BA";

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Text(&'a str),
    Held(usize),
}

pub struct Placeholders {
    /// Random, so that no source can hold it.
    key: String,
}

impl Placeholders {
    pub fn new() -> Self {
        Self { key: format!("k{:016x}x", RandomState::new().hash_one(0)) }
    }

    /// One that Markdown takes for letters.
    pub fn word(&self, index: usize) -> String {
        format!("{}{index}w", self.key)
    }

    /// One that Markdown takes for punctuation, as it does an HTML tag.
    pub fn mark(&self, index: usize) -> String {
        format!("{BREAK}{}{index}m{BREAK}", self.key)
    }

    pub fn split<'a>(&self, text: &'a str) -> Vec<Part<'a>> {
        let mut parts = Vec::new();
        let mut runs = text.split(&self.key);
        let mut before = runs.next().unwrap_or_default();
        for run in runs {
            let (digits, rest) = run.split_at(run.bytes().take_while(u8::is_ascii_digit).count());
            let mut after = rest.strip_prefix('w').unwrap_or(rest);
            if let Some(rest) = rest.strip_prefix('m') {
                before = before.strip_suffix(BREAK).or_else(|| before.strip_suffix(ENCODED_BREAK)).unwrap_or(before);
                after = rest.strip_prefix(BREAK).or_else(|| rest.strip_prefix(ENCODED_BREAK)).unwrap_or(rest);
            }
            parts.push(Part::Text(std::mem::replace(&mut before, after)));
            parts.extend(digits.parse().ok().map(Part::Held));
        }
        parts.push(Part::Text(before));
        parts
    }
}
