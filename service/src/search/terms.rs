//! A document's weighted terms, and the layers that they are stored as.

use std::{borrow::Cow, fmt::Write};

use foldhash::HashMap;

use super::{document::Fields, words::tokens};

/// How often a term counts in the text, and in the heading.
pub type Weights = [u32; 2];
const TEXT: usize = 0;
const HEADING: usize = 1;

pub type Terms<'a> = HashMap<Cow<'a, str>, Weights>;

pub fn of(text: &str) -> Terms<'_> {
    let Fields { title, tags, description, body, added, .. } = Fields::of(text);
    let mut terms = Terms::with_capacity_and_hasher((text.len() / 8).min(4096), Default::default());
    let fields = [(title, HEADING, 1), (tags, HEADING, 1), (description, TEXT, 2), (body, TEXT, 1), (added, TEXT, 1)];
    for (text, field, weight) in fields {
        for token in tokens(text) {
            terms.entry(token.text).or_default()[field] += weight;
        }
    }
    terms
}

/// The layer that turns `old` into `new`. Empty if they are equal.
pub fn difference(old: &Terms<'_>, new: &Terms<'_>) -> String {
    let changed = new.iter().filter(|(term, weights)| old.get(term.as_ref()) != Some(weights));
    let gone = old.keys().filter(|term| !new.contains_key(term.as_ref())).map(|term| (term, &[0, 0]));
    let mut layer = String::new();
    for (term, [text, heading]) in changed.chain(gone) {
        let space = if layer.is_empty() { "" } else { " " };
        let _ = match heading {
            0 => write!(layer, "{space}{term}:{text}"),
            _ => write!(layer, "{space}{term}:{text}:{heading}"),
        };
    }
    layer
}

/// The terms in one layer, those that it takes out included.
pub fn read(layer: &str) -> impl Iterator<Item = (&str, Weights)> {
    layer.split(' ').filter_map(|entry| {
        let (term, weights) = entry.split_once(':')?;
        let (text, heading) = weights.split_once(':').unwrap_or((weights, "0"));
        Some((term, [text.parse().ok()?, heading.parse().ok()?]))
    })
}

/// The terms that these layers, oldest first, add up to.
pub fn stack<'a>(layers: impl IntoIterator<Item = &'a str>) -> Terms<'a> {
    let mut terms: Terms<'a> =
        layers.into_iter().flat_map(read).map(|(term, weights)| (term.into(), weights)).collect();
    terms.retain(|_, weights| *weights != [0, 0]);
    terms
}
