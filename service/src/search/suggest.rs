//! Completions for a search box.

use std::cmp::Reverse;

use super::{
    audience::{Audience, Scope},
    plan::forms,
    query,
    words::{Kind, is_unspaced},
};
use crate::{Context, Error, Result};

const MOST: i32 = 100;
/// Of the words before the last, only so many narrow it down.
const MOST_EARLIER_WORDS: usize = 16;

pub struct Suggestion {
    /// The query with its last word completed.
    pub text: String,
    /// The documents that hold that word and the earlier ones.
    pub count: usize,
}

/// Completes the last word with those that the most documents hold, among the documents that hold the earlier words.
pub async fn suggest(ctx: &Context, query: &str, scope: &Scope, first: Option<i32>) -> Result<Vec<Suggestion>> {
    query::check_length(query)?;
    let first = first.unwrap_or(10);
    if !(0..=MOST).contains(&first) {
        return Err(Error::invalid(
            "first",
            if first < 0 { "must not be negative".into() } else { format!("must be at most {MOST}") },
        ));
    }
    let query = query.to_owned();
    Audience::of(ctx, scope).await?.run(50, move |audience| complete(audience, &query, first as usize)).await
}

fn complete(audience: &Audience, query: &str, most: usize) -> Vec<Suggestion> {
    let (dictionary, mut words) = (&audience.index.dictionary, query::terms(query));
    let Some(last) = words.pop() else { return Vec::new() };
    let is_stop_word = |word: &str| audience.languages.iter().any(|id| dictionary.language(*id).is_stop_word(word));
    let is_excluded = |start: usize| query[..start].rsplit(char::is_whitespace).next() == Some("-");
    words.retain(|word| !is_stop_word(&word.text) && !is_excluded(word.span.start));
    words.drain(..words.len().saturating_sub(MOST_EARLIER_WORDS));

    // By slot, how many of the earlier words it has held so far.
    let mut held = vec![0; audience.index.slots.len()];
    for (number, word) in words.iter().enumerate() {
        for slot in forms(audience, &word.text).into_iter().flat_map(|entry| audience.holding(entry)) {
            held[slot as usize] += usize::from(held[slot as usize] == number);
        }
    }
    let count = |entry| audience.holding(entry).filter(|slot| held[*slot as usize] == words.len()).count();
    let completions = dictionary.starting_with(&last.text).filter_map(|entries| {
        let counted: Vec<_> = entries.iter().map(|id| (count(*id), Reverse(&*dictionary.entry(*id).text))).collect();
        let (_, Reverse(word)) = *counted.iter().max()?;
        Some((counted.iter().map(|(count, _)| count).sum::<usize>(), word))
    });
    let is_useful = |word: &str| last.kind != Kind::Word || word.starts_with(is_unspaced) || !is_stop_word(word);
    let mut completions: Vec<_> = completions.filter(|(count, word)| *count > 0 && is_useful(word)).collect();
    completions.sort_by_key(|(count, _)| Reverse(*count));
    let before = &query[..last.span.start];
    completions
        .into_iter()
        .take(most)
        .map(|(count, word)| Suggestion { text: format!("{before}{word}"), count })
        .collect()
}
