//! Every term in the index, by its text, its spelling and its stem.
//!
//! The tables hold words as they were written, and stems exist only here. So a new stemmer, or a section's new
//! locale, needs no reindexing.

use std::{collections::BTreeMap, ops::Bound, sync::Arc};

use foldhash::HashMap;

use super::{SlotId, postings::Postings};
use crate::search::{
    language::{self, Language},
    terms::Weights,
    words::spelling,
};

pub type EntryId = u32;
pub type LanguageId = u32;
pub type SpellingId = u32;

/// One word in one language.
pub struct Entry {
    pub text: Arc<str>,
    pub language: LanguageId,
    stem: u32,
    postings: Postings,
}

impl Entry {
    pub fn postings(&self) -> impl Iterator<Item = (SlotId, Weights)> {
        self.postings.iter()
    }
}

/// The words that are equal but for accents and language.
struct Spelling {
    text: Arc<str>,
    length: u32,
    letters: u32,
    entries: Vec<EntryId>,
}

struct Vocabulary {
    language: Language,
    entries: HashMap<Arc<str>, EntryId>,
    stems: HashMap<String, u32>,
}

#[derive(Default)]
pub struct Dictionary {
    vocabularies: Vec<Vocabulary>,
    entries: Vec<Entry>,
    stems: Vec<Vec<EntryId>>,
    spellings: Vec<Spelling>,
    spelling_ids: BTreeMap<Arc<str>, SpellingId>,
}

impl Dictionary {
    pub fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id as usize]
    }

    pub fn language(&self, id: LanguageId) -> &Language {
        &self.vocabularies[id as usize].language
    }

    pub fn spelling_id(&self, word: &str) -> Option<SpellingId> {
        self.spelling_ids.get(spelling(word).as_ref()).copied()
    }

    /// The word with any accents.
    pub fn exactly(&self, word: &str) -> &[EntryId] {
        self.spelling_id(word).map_or(&[], |id| &self.spellings[id as usize].entries)
    }

    /// Every form of the word in these languages. Typed without its accents it may have another stem, so the stems
    /// of the entries that are spelt `alike` count too.
    pub fn forms(&self, word: &str, languages: &[LanguageId], alike: &[EntryId]) -> Vec<EntryId> {
        let own = languages.iter().filter_map(|id| {
            let Vocabulary { language, stems, .. } = &self.vocabularies[*id as usize];
            stems.get(&language.stem(word)).copied()
        });
        self.with_stems(own.chain(self.stems_of(alike)))
    }

    pub fn stems_of(&self, entries: &[EntryId]) -> impl Iterator<Item = u32> {
        entries.iter().map(|id| self.entry(*id).stem)
    }

    pub fn with_stems(&self, stems: impl Iterator<Item = u32>) -> Vec<EntryId> {
        let mut stems: Vec<_> = stems.collect();
        stems.sort_unstable();
        stems.dedup();
        stems.into_iter().flat_map(|stem| self.stems[stem as usize].iter().copied()).collect()
    }

    /// The entries of each spelling that starts with the prefix, in alphabetical order.
    pub fn starting_with(&self, prefix: &str) -> impl Iterator<Item = &[EntryId]> {
        let prefix = spelling(prefix).into_owned();
        let onward = self.spelling_ids.range::<str, _>((Bound::Included(prefix.as_str()), Bound::Unbounded));
        let matching = onward.take_while(move |(text, _)| text.starts_with(&prefix));
        matching.map(|(_, id)| self.spellings[*id as usize].entries.as_slice())
    }

    /// The entries of each spelling within `edits` of the word, with its distance. A swap is one edit.
    pub fn near(&self, word: &str, edits: u32) -> Vec<(usize, &[EntryId])> {
        let word = spelling(word);
        let (length, letters) = outline(&word);
        let possible = self.spellings.iter().filter(|other| {
            other.length.abs_diff(length) <= edits && (other.letters ^ letters).count_ones() <= 2 * edits
        });
        let measured = possible.map(|other| (strsim::osa_distance(&word, &other.text), other.entries.as_slice()));
        measured.filter(|(distance, _)| *distance <= edits as usize).collect()
    }

    pub(super) fn posting_bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.postings.bytes()).sum()
    }

    pub(super) fn language_of(&mut self, locale: &str) -> LanguageId {
        let code = language::code(locale);
        let known = self.vocabularies.iter().position(|vocabulary| vocabulary.language.code == code);
        known.unwrap_or_else(|| {
            let (entries, stems) = Default::default();
            self.vocabularies.push(Vocabulary { language: Language::new(code), entries, stems });
            self.vocabularies.len() - 1
        }) as LanguageId
    }

    pub(super) fn post(&mut self, language: LanguageId, term: &str, slot: SlotId, weights: Weights) {
        let known = self.vocabularies[language as usize].entries.get(term).copied();
        let id = known.unwrap_or_else(|| self.add(language, term.into()));
        self.entries[id as usize].postings.push(slot, weights);
    }

    fn add(&mut self, language: LanguageId, text: Arc<str>) -> EntryId {
        let (id, vocabulary) = (self.entries.len() as EntryId, &mut self.vocabularies[language as usize]);
        vocabulary.entries.insert(text.clone(), id);
        let stem = *vocabulary.stems.entry(vocabulary.language.stem(&text)).or_insert_with(|| {
            self.stems.push(Vec::new());
            self.stems.len() as u32 - 1
        });
        self.stems[stem as usize].push(id);
        let plain: Arc<str> = if text.is_ascii() { text.clone() } else { spelling(&text).into() };
        let spelling = *self.spelling_ids.entry(plain).or_insert_with_key(|text| {
            let (length, letters) = outline(text);
            self.spellings.push(Spelling { text: text.clone(), length, letters, entries: Vec::new() });
            self.spellings.len() as SpellingId - 1
        });
        self.spellings[spelling as usize].entries.push(id);
        self.entries.push(Entry { text, language, stem, postings: Postings::default() });
        id
    }

    /// Gives each slot its new id, and drops those that have none.
    pub(super) fn renumber(&mut self, new_ids: &[Option<SlotId>]) {
        for entry in &mut self.entries {
            for (slot, weights) in std::mem::take(&mut entry.postings).iter() {
                new_ids[slot as usize].inspect(|slot| entry.postings.push(*slot, weights));
            }
        }
    }
}

/// A word's length and a bit for each of its letters, which rule out most words without comparing them.
fn outline(word: &str) -> (u32, u32) {
    word.chars().fold((0, 0), |(length, letters), c| (length + 1, letters | 1 << (u32::from(c) % 32)))
}
