//! BM25, with Lucene's constants, as the sum over two fields: the heading and the text.

use foldhash::HashMap;

use super::{
    audience::Audience,
    index::{EntryId, SlotId},
    phrase,
    plan::Step,
    query::Need,
    terms::Weights,
};

/// How soon more occurrences of a word stop counting.
const K1: f32 = 1.2;
/// How far a long field is marked down.
const B: f32 = 0.75;

pub type Scored = (SlotId, f32);

#[derive(Default)]
pub struct Ranking {
    /// In no order.
    pub matches: Vec<Scored>,
    /// Slots that may hold a phrase, and whose words are not loaded yet. They are not among the matches.
    pub unread: Vec<SlotId>,
}

pub fn rank(audience: &Audience, steps: &[Step]) -> Ranking {
    let mut scorer = Scorer { audience, sums: Vec::new(), unread: Vec::new() };
    if let [only] = steps {
        let matches = if only.need == Need::Excluded { Vec::new() } else { scorer.step(only) };
        return Ranking { matches, unread: scorer.unread };
    }
    // By slot: its score, and the required steps that it has met, which an excluded one puts out of reach.
    let (mut tally, mut touched) = (vec![(0f32, 0i32); audience.index.slots.len()], Vec::new());
    for step in steps {
        for (slot, score) in scorer.step(step) {
            let (total, met) = &mut tally[slot as usize];
            if step.need == Need::Excluded {
                *met = i32::MIN;
                continue;
            }
            if *total == 0.0 {
                touched.push(slot);
            }
            *total += score.max(f32::MIN_POSITIVE);
            *met += i32::from(step.need == Need::Required);
        }
    }
    let required = steps.iter().filter(|step| step.need == Need::Required).count() as i32;
    let passing = touched.into_iter().filter(|slot| tally[*slot as usize].1 == required);
    Ranking { matches: passing.map(|slot| (slot, tally[slot as usize].0)).collect(), unread: scorer.unread }
}

struct Scorer<'a> {
    audience: &'a Audience,
    /// By slot, for adding up the forms of a word. All zero between uses.
    sums: Vec<Weights>,
    unread: Vec<SlotId>,
}

impl Scorer<'_> {
    fn step(&mut self, step: &Step) -> Vec<Scored> {
        let mut groups = step.groups.iter();
        let mut scored = groups.next().map(|group| self.group(group, step.boost)).unwrap_or_default();
        for group in groups {
            if scored.is_empty() {
                break;
            }
            let next: HashMap<_, _> = self.group(group, step.boost).into_iter().collect();
            scored.retain_mut(|(slot, score)| next.get(slot).map(|more| *score += more).is_some());
        }
        // Dropped only now, so that the word does not seem rare in the languages that keep it.
        if !step.dropped_in.is_empty() {
            scored.retain(|(slot, _)| {
                self.audience.class(*slot).is_some_and(|it| !step.dropped_in.contains(&it.language))
            });
        }
        if let Some(wanted) = &step.sequence {
            scored.retain(|(slot, _)| match self.audience.index.sequences[*slot as usize].get() {
                Some(words) => phrase::holds(words, wanted),
                None => {
                    self.unread.push(*slot);
                    false
                }
            });
        }
        scored
    }

    /// Scores the terms as if they were one.
    fn group(&mut self, terms: &[EntryId], boost: f32) -> Vec<Scored> {
        let Audience { index, size, mean_lengths, .. } = self.audience;
        let postings = self.postings(terms);
        let holders = postings.len() as f32;
        let rarity = (1.0 + (size - holders + 0.5) / (holders + 0.5)).ln();
        let score = |(slot, weights): (SlotId, Weights)| {
            let lengths = index.slots[slot as usize].lengths;
            let field = |field: usize| {
                let (weight, length) = (weights[field] as f32, lengths[field] as f32);
                weight * (K1 + 1.0) / (weight + K1 * (1.0 - B + B * length / mean_lengths[field]))
            };
            (slot, boost * rarity * (field(0) + field(1)))
        };
        postings.into_iter().map(score).collect()
    }

    fn postings(&mut self, terms: &[EntryId]) -> Vec<(SlotId, Weights)> {
        let audience = self.audience;
        let all = terms.iter().flat_map(|id| audience.index.dictionary.entry(*id).postings());
        let readable = all.filter(|(slot, _)| audience.has(*slot));
        if terms.len() <= 1 {
            return readable.collect();
        }
        self.sums.resize(audience.index.slots.len(), [0, 0]);
        let mut slots = Vec::new();
        for (slot, weights) in readable {
            let sum = &mut self.sums[slot as usize];
            if *sum == [0, 0] {
                slots.push(slot);
            }
            *sum = [0, 1].map(|field| sum[field].saturating_add(weights[field]));
        }
        slots.into_iter().map(|slot| (slot, std::mem::take(&mut self.sums[slot as usize]))).collect()
    }
}
