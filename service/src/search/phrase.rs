//! The order of a document's words, which only phrases need.
//!
//! Positions are not stored, since one inserted word would change nearly every term. They are worked out from the
//! document's text when a phrase first needs them, and kept.

use std::sync::Arc;

use foldhash::HashMap;

use super::{
    audience::Audience,
    document::{self, Fields},
    index::{Dictionary, SlotId, SpellingId, push_number},
    words::{Kind, tokens},
};
use crate::{Context, Result, page::Stage};

const BATCH: usize = 200;
/// Stands between fields. Spellings are stored one higher than they are.
const BREAK: u32 = 0;

pub async fn read(ctx: &Context, audience: &Arc<Audience>, stage: Stage, mut slots: Vec<SlotId>) -> Result<()> {
    slots.sort_unstable();
    slots.dedup();
    for batch in slots.chunks(BATCH) {
        let wanted: HashMap<_, _> =
            batch.iter().map(|slot| (audience.index.slots[*slot as usize].key, *slot)).collect();
        let texts = document::texts(ctx, stage, wanted.keys().map(|(page, _)| *page).collect()).await?;
        let keep = move |Audience { index, .. }: &Audience| {
            // Another stamp means that the index is ahead of this request, and the text is not the slot's.
            for (key, _, text) in texts.iter().filter(|(key, stamp, _)| index.stamp(*key) == Some(*stamp)) {
                if let Some(slot) = wanted.get(key) {
                    index.sequences[*slot as usize].get_or_init(|| sequence(&index.dictionary, text));
                }
            }
        };
        audience.run(usize::MAX, keep).await?;
    }
    Ok(())
}

fn sequence(dictionary: &Dictionary, text: &str) -> Box<[u8]> {
    let Fields { title, tags, description, body, added, .. } = Fields::of(text);
    let mut bytes = Vec::new();
    for field in [title, description, body].into_iter().chain(tags.lines()).chain(added.lines()) {
        for token in tokens(field).filter(|token| token.kind != Kind::Pair) {
            push_number(&mut bytes, dictionary.spelling_id(&token.text).map_or(BREAK, |id| id + 1));
        }
        push_number(&mut bytes, BREAK);
    }
    bytes.into()
}

pub fn holds(sequence: &[u8], phrase: &[SpellingId]) -> bool {
    let mut needle = Vec::new();
    phrase.iter().for_each(|id| push_number(&mut needle, id + 1));
    // A number's last byte is the only one below 0x80, so a match must come after such a byte.
    let is_aligned = |at: usize| at == 0 || sequence[at - 1] < 0x80;
    let (finder, mut from) = (memchr::memmem::Finder::new(&needle), 0);
    while let Some(at) = finder.find(&sequence[from..]).map(|at| from + at) {
        if is_aligned(at) {
            return true;
        }
        from = at + 1;
    }
    false
}
