//! The slots that hold one term, at about two bytes each.

use super::SlotId;
use crate::search::terms::Weights;

#[derive(Default)]
pub struct Postings {
    /// For each slot: its distance from the one before, its text weight with a flag, and if that is set its heading's.
    bytes: Vec<u8>,
    last: SlotId,
}

impl Postings {
    /// Slots come in ascending order.
    pub fn push(&mut self, slot: SlotId, [text, heading]: Weights) {
        // A vector that doubled would waste a third of the index.
        if self.bytes.capacity() - self.bytes.len() < 4 {
            self.bytes.reserve_exact(8 + self.bytes.len() / 4);
        }
        push_number(&mut self.bytes, slot - std::mem::replace(&mut self.last, slot));
        push_number(&mut self.bytes, text << 1 | u32::from(heading > 0));
        if heading > 0 {
            push_number(&mut self.bytes, heading);
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.capacity()
    }

    pub fn iter(&self) -> impl Iterator<Item = (SlotId, Weights)> {
        let (mut numbers, mut slot) = (numbers(&self.bytes), 0);
        std::iter::from_fn(move || {
            slot += numbers.next()?;
            let text = numbers.next()?;
            Some((slot, [text >> 1, if text & 1 == 1 { numbers.next()? } else { 0 }]))
        })
    }
}

/// Seven bits a byte, lowest first.
pub fn push_number(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn numbers(bytes: &[u8]) -> impl Iterator<Item = u32> {
    let mut bytes = bytes.iter();
    std::iter::from_fn(move || {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = bytes.next()?;
            number |= u32::from(byte & 0x7f) << shift;
            if *byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    })
}
