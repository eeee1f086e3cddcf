//! Counts the size of an answer while it is built, so that one too large is given up before it fills the memory.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use async_graphql::{ServerError, ServerResult, Value};

/// Quotes, a colon and a comma.
const AROUND_A_KEY: usize = 4;
/// What a number, a boolean or a null counts as.
const SMALL_VALUE: usize = 8;

pub struct Allowance {
    most: usize,
    spent: AtomicUsize,
}

impl Allowance {
    pub(super) fn new(bytes: usize) -> Self {
        Self { most: bytes, spent: AtomicUsize::new(0) }
    }

    pub(super) fn is_exceeded(&self) -> bool {
        self.spent.load(Relaxed) > self.most
    }

    /// The error only ends the work. The executor puts its own in the place of the whole answer.
    pub fn check(&self) -> ServerResult<()> {
        if self.is_exceeded() { Err(ServerError::new("the answer is too large", None)) } else { Ok(()) }
    }

    /// `leaf` is the field's value, unless that is made of objects, which have counted themselves.
    pub fn spend(&self, key: &str, leaf: Option<&Value>) -> ServerResult<()> {
        self.spent.fetch_add(key.len() + AROUND_A_KEY + leaf.map_or(0, size), Relaxed);
        self.check()
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::String(text) => text.len() + 2,
        Value::Enum(name) => name.len() + 2,
        Value::List(items) => items.iter().map(|item| size(item) + 1).sum(),
        Value::Object(fields) => fields.iter().map(|(key, field)| key.len() + AROUND_A_KEY + size(field)).sum(),
        _ => SMALL_VALUE,
    }
}
