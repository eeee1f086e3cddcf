//! From a query's clauses to the terms in the index that each stands for.

use super::{
    audience::Audience,
    index::{EntryId, LanguageId, SpellingId},
    query::{Clause, Need, Part},
    words::is_unspaced,
};

/// Each goes through the whole dictionary. A query with more unknown words is not a slip of the fingers.
const MOST_CORRECTIONS: usize = 8;
/// Each reads the pages that hold its words. Further phrases ask for all their words, in any order.
const MOST_PHRASES: usize = 16;
/// A guess counts for less than a word that was really typed.
const CORRECTED: f32 = 0.5;

#[derive(Clone)]
pub struct Correction {
    pub typed: String,
    pub word: String,
}

/// One clause. A slot matches if it holds a term of every group.
pub struct Step {
    pub need: Need,
    pub boost: f32,
    pub groups: Vec<Vec<EntryId>>,
    /// The spellings that must stand side by side, if that is still to be checked.
    pub sequence: Option<Vec<SpellingId>>,
    /// The languages in which it is a stop word that is left out.
    pub dropped_in: Vec<LanguageId>,
}

#[derive(Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    pub corrections: Vec<Correction>,
}

pub fn plan(audience: &Audience, clauses: &[Clause]) -> Plan {
    let dictionary = &audience.index.dictionary;
    let is_stop_word = |clause: &Clause, language: LanguageId| matches!(&clause.part, Part::Word(word) if dictionary.language(language).is_stop_word(word));
    let is_padding = |clause: &Clause, language| clause.need == Need::Optional && is_stop_word(clause, language);
    let has_substance =
        |language: &LanguageId| clauses.iter().any(|it| it.need != Need::Excluded && !is_padding(it, *language));
    let substantial: Vec<_> = audience.languages.iter().copied().filter(has_substance).collect();

    let (mut plan, mut guesses, mut phrases) = (Plan::default(), 0..MOST_CORRECTIONS, 0..MOST_PHRASES);
    for clause in clauses {
        let dropped_in: Vec<_> = substantial.iter().copied().filter(|language| is_padding(clause, *language)).collect();
        if !dropped_in.is_empty() && dropped_in.len() == audience.languages.len() {
            continue;
        }
        let mut step =
            Step { need: clause.need, boost: clause.repeats as f32, groups: Vec::new(), sequence: None, dropped_in };
        match &clause.part {
            Part::Word(word) => {
                let mut forms = forms(audience, word);
                if forms.is_empty()
                    && clause.need != Need::Excluded
                    && !audience.languages.iter().any(|language| is_stop_word(clause, *language))
                    && let Some(edits) = allowed_edits(word)
                    && guesses.next().is_some()
                    && let Some((likeliest, guessed)) = correct(audience, word, edits)
                {
                    plan.corrections.push(Correction { typed: word.clone(), word: likeliest });
                    (forms, step.boost) = (guessed, step.boost * CORRECTED);
                }
                step.groups.push(forms);
            }
            Part::Prefix(prefix) => step.groups.push(dictionary.starting_with(prefix).flatten().copied().collect()),
            Part::Phrase { words, terms } => {
                step.groups.extend(terms.iter().map(|term| dictionary.exactly(term).to_vec()));
                if terms.len() > 1 && phrases.next().is_some() {
                    step.sequence = words.iter().map(|word| dictionary.spelling_id(word)).collect();
                }
            }
        }
        plan.steps.push(step);
    }
    plan
}

/// The forms of the word that the audience's pages hold.
pub fn forms(audience: &Audience, word: &str) -> Vec<EntryId> {
    let dictionary = &audience.index.dictionary;
    let alike: Vec<_> = dictionary.exactly(word).iter().copied().filter(|entry| audience.knows(*entry)).collect();
    let mut forms = dictionary.forms(word, &audience.languages, &alike);
    forms.retain(|entry| audience.knows(*entry));
    forms
}

/// Numbers and codes that differ by a digit are other things, not misspellings.
fn allowed_edits(word: &str) -> Option<u32> {
    match word.chars().count() {
        _ if word.contains(|c: char| c.is_numeric() || is_unspaced(c)) => None,
        ..3 => None,
        3..8 => Some(1),
        _ => Some(2),
    }
}

/// The most common of the nearest words, and the forms of all of them.
fn correct(audience: &Audience, word: &str, edits: u32) -> Option<(String, Vec<EntryId>)> {
    let dictionary = &audience.index.dictionary;
    // Nearly every word of three letters is one letter from another, so there only a swap is forgiven.
    let is_plausible = |other: &str| word.chars().count() > 3 || sorted(word) == sorted(other);
    let near =
        dictionary.near(word, edits).into_iter().flat_map(|(distance, ids)| ids.iter().map(move |id| (distance, *id)));
    let near: Vec<_> =
        near.filter(|(_, id)| is_plausible(&dictionary.entry(*id).text) && audience.knows(*id)).collect();
    let least = near.iter().map(|(distance, _)| *distance).min()?;
    let nearest: Vec<_> = near.into_iter().filter(|(distance, _)| *distance == least).map(|(_, id)| id).collect();
    let commonness = |id: &&EntryId| (audience.holding(**id).count(), std::cmp::Reverse(&dictionary.entry(**id).text));
    let likeliest = dictionary.entry(*nearest.iter().max_by_key(commonness)?).text.to_string();
    Some((likeliest, dictionary.with_stems(dictionary.stems_of(&nearest))))
}

fn sorted(word: &str) -> Vec<char> {
    let mut letters: Vec<_> = word.chars().collect();
    letters.sort_unstable();
    letters
}
