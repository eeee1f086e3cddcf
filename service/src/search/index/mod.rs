//! The search tables, inverted in memory. It is loaded by the first search, and each later one brings it up to date.

mod dictionary;
mod follow;
mod postings;

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

use foldhash::HashMap;

use super::{document::Key, terms::Weights};
use crate::{Access, Context, Result, section::Tree};
pub use dictionary::{Dictionary, EntryId, LanguageId, SpellingId};
pub use follow::{SharedIndex, Snapshot};
pub use postings::push_number;

/// A document at one stage, or at both where they are equal. A changed document gets new slots.
pub type SlotId = u32;

/// What decides who may find a document, and with which filters. Thousands of documents share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Traits {
    pub section_id: i64,
    pub access: Access,
    pub locale: String,
    pub kind: String,
    pub is_live: bool,
    pub is_newest: bool,
}

pub struct Class {
    pub traits: Traits,
    pub language: LanguageId,
    pub slots: u32,
    pub lengths: [u64; 2],
}

pub struct Slot {
    pub key: Key,
    /// None once its document has changed or gone.
    pub class: Option<u32>,
    pub lengths: Weights,
}

struct Held {
    stamp: i64,
    language: LanguageId,
    slots: Vec<SlotId>,
}

#[derive(Default)]
pub struct Index {
    /// The number of the last change that it reflects.
    version: Option<i64>,
    /// The sections as they were then.
    pub tree: Arc<Tree>,
    pub dictionary: Dictionary,
    pub slots: Vec<Slot>,
    /// By slot, its words in order, which are loaded when a phrase first needs them.
    pub sequences: Vec<OnceLock<Box<[u8]>>>,
    pub classes: Vec<Class>,
    class_ids: HashMap<Traits, u32>,
    documents: BTreeMap<Key, Held>,
    dead_slots: usize,
}

/// The size of the parts of the index that grow with the number of pages. The dictionary grows with their vocabulary.
pub async fn bytes_in_memory(ctx: &Context) -> Result<usize> {
    let index = ctx.cms.0.search.current(ctx).await?;
    let for_each_slot = size_of::<(Slot, OnceLock<Box<[u8]>>, Key, Held)>();
    Ok(index.dictionary.posting_bytes() + index.slots.len() * for_each_slot)
}

impl Index {
    pub fn stamp(&self, key: Key) -> Option<i64> {
        self.documents.get(&key).map(|held| held.stamp)
    }

    pub fn slots_of(&self, page_id: i64) -> impl Iterator<Item = SlotId> {
        self.documents.range((page_id, 0)..=(page_id, i32::MAX)).flat_map(|(_, held)| held.slots.iter().copied())
    }

    fn add_slot<'a>(&mut self, key: Key, traits: Traits, terms: impl Iterator<Item = (&'a str, Weights)>) -> SlotId {
        let (id, language) = (self.slots.len() as SlotId, self.dictionary.language_of(&traits.locale));
        let mut lengths = [0u32; 2];
        for (term, weights) in terms.filter(|(_, weights)| *weights != [0, 0]) {
            self.dictionary.post(language, term, id, weights);
            lengths = [0, 1].map(|field| lengths[field].saturating_add(weights[field]));
        }
        self.slots.push(Slot { key, class: None, lengths });
        self.sequences.push(OnceLock::new());
        self.classify(id, Some(traits));
        id
    }

    fn classify(&mut self, id: SlotId, traits: Option<Traits>) {
        let new = traits.map(|traits| {
            *self.class_ids.entry(traits).or_insert_with_key(|traits| {
                let language = self.dictionary.language_of(&traits.locale);
                self.classes.push(Class { traits: traits.clone(), language, slots: 0, lengths: [0; 2] });
                self.classes.len() as u32 - 1
            })
        });
        let slot = &mut self.slots[id as usize];
        for (class, sign) in [(std::mem::replace(&mut slot.class, new), -1), (new, 1)] {
            let Some(class) = class.map(|class| &mut self.classes[class as usize]) else { continue };
            class.slots = class.slots.saturating_add_signed(sign);
            for (total, length) in class.lengths.iter_mut().zip(slot.lengths) {
                *total = total.saturating_add_signed(i64::from(sign) * i64::from(length));
            }
        }
    }

    fn remove(&mut self, key: Key) {
        for id in self.documents.remove(&key).into_iter().flat_map(|held| held.slots) {
            self.classify(id, None);
            self.sequences[id as usize].take();
            self.dead_slots += 1;
        }
    }

    /// Drops the postings of dead slots once they are a quarter of all.
    fn compact(&mut self) {
        if self.dead_slots * 4 <= self.slots.len() {
            return;
        }
        let mut next = 0..;
        let new_ids: Vec<Option<SlotId>> = self.slots.iter().map(|slot| slot.class.and_then(|_| next.next())).collect();
        self.dictionary.renumber(&new_ids);
        self.slots.retain(|slot| slot.class.is_some());
        let mut kept = new_ids.iter();
        self.sequences.retain(|_| kept.next().is_some_and(Option::is_some));
        for held in self.documents.values_mut() {
            held.slots = held.slots.iter().filter_map(|id| new_ids[*id as usize]).collect();
        }
        self.dead_slots = 0;
    }
}
