//! Whole answers, kept for as long as what they read is unchanged.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use async_graphql::Value;
use bytes::Bytes;
use deckle_service::{Cms, cache::Basis};
use moka::sync::Cache;
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};
use tokio::sync::watch;

use crate::{Request, Response};

/// What an entry takes beside its text and its keys.
const ENTRY_BYTES: usize = 500;
/// No one answer may take more than this part of the cache.
const LARGEST_PART: u64 = 8;
/// What serde_json reads back, for callers that want a value and not its text.
const DEEPEST: usize = 120;

type Key = [u8; 32];

/// An answer that may be given again, as JSON.
pub struct Finished {
    pub(crate) json: Box<RawValue>,
    key: Key,
    basis: Basis,
    is_public: bool,
    digest: OnceLock<[u8; 32]>,
    compressed: OnceLock<Bytes>,
}

impl Finished {
    pub fn json(&self) -> &str {
        self.json.get()
    }

    /// Whether every visitor would get it.
    pub fn is_public(&self) -> bool {
        self.is_public
    }

    pub fn digest(&self) -> &[u8; 32] {
        self.digest.get_or_init(|| Sha256::digest(self.json()).into())
    }

    pub fn surrogate_keys(&self) -> Vec<String> {
        self.basis.surrogate_keys()
    }

    pub fn compressed(&self) -> Option<&Bytes> {
        self.compressed.get()
    }

    fn bytes(&self) -> usize {
        ENTRY_BYTES + self.json().len() + self.basis.bytes() + self.compressed().map_or(0, Bytes::len)
    }
}

impl std::fmt::Debug for Finished {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.json())
    }
}

pub(crate) struct Answers {
    capacity: u64,
    kept: Cache<Key, Arc<Finished>>,
    /// The answers that are being worked out. Each sender is dropped when its work ends.
    under_way: Mutex<HashMap<Key, watch::Sender<()>>>,
}

pub(crate) enum Lookup<'a> {
    Hit(Arc<Finished>),
    Miss(Claim<'a>),
}

/// The right to keep an answer. Others who want the same one wait while it lasts.
pub(crate) struct Claim<'a> {
    answers: &'a Answers,
    key: Key,
    is_public: bool,
    is_first: bool,
}

impl Answers {
    pub fn new(capacity: u64) -> Self {
        let weight = |_: &Key, it: &Arc<Finished>| u32::try_from(it.bytes()).unwrap_or(u32::MAX);
        let kept = Cache::builder().max_capacity(capacity).weigher(weight).build();
        Self { capacity, kept, under_way: Mutex::default() }
    }

    /// `caller` is their fingerprint.
    pub async fn look_up(&self, cms: &Cms, request: &Request, caller: &[u8]) -> Lookup<'_> {
        let key = key(request, caller);
        let claim = |is_first| Lookup::Miss(Claim { answers: self, key, is_public: caller.is_empty(), is_first });
        let kept = || self.kept.get(&key).filter(|it| it.basis.holds(cms)).map(Lookup::Hit);
        if self.capacity == 0 {
            return claim(false);
        }
        if let Some(hit) = kept() {
            return hit;
        }
        let first = {
            let mut under_way = self.under_way.lock().unwrap_or_else(PoisonError::into_inner);
            let first = under_way.get(&key).map(watch::Sender::subscribe);
            under_way.entry(key).or_default();
            first
        };
        let Some(mut first) = first else {
            // The one before may have finished between the two looks.
            let claim = claim(true);
            return kept().unwrap_or(claim);
        };
        let _ = first.changed().await;
        // If that answer has failed or is out of date already, waiting again could go on for ever.
        kept().unwrap_or_else(|| claim(false))
    }

    /// Keeps the compressed text with the answer, and counts it.
    pub fn add_compressed(&self, answer: &Arc<Finished>, compressed: Bytes) {
        let is_kept = || self.kept.get(&answer.key).is_some_and(|kept| Arc::ptr_eq(&kept, answer));
        if answer.compressed.set(compressed).is_ok() && self.capacity > 0 && is_kept() {
            self.kept.insert(answer.key, answer.clone());
        }
    }

    pub fn bytes(&self) -> u64 {
        self.kept.run_pending_tasks();
        self.kept.weighted_size()
    }
}

impl Claim<'_> {
    pub fn keep(self, response: &Response, basis: Basis) -> Option<Arc<Finished>> {
        if !response.errors.is_empty() || is_deeper(response.data.as_ref()?, DEEPEST) {
            return None;
        }
        let (json, Self { answers, key, is_public, .. }) = (serde_json::value::to_raw_value(response).ok()?, &self);
        // A copy, since the allocator leaves a shrunken buffer in a block of up to twice its size.
        let json = RawValue::to_owned(&json);
        let (digest, compressed) = Default::default();
        let finished = Arc::new(Finished { json, key: *key, basis, is_public: *is_public, digest, compressed });
        if finished.bytes() as u64 <= answers.capacity / LARGEST_PART {
            answers.kept.insert(*key, finished.clone());
            // moka makes room only after some dozens of inserts, which would be too late for large ones.
            if finished.bytes() as u64 > answers.capacity / 1024 {
                answers.kept.run_pending_tasks();
            }
        }
        Some(finished)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if self.is_first {
            self.answers.under_way.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.key);
        }
    }
}

fn key(request: &Request, caller: &[u8]) -> Key {
    let variables = serde_json::to_vec(&request.variables).unwrap_or_default();
    let name = request.operation_name.as_deref().unwrap_or_default();
    let mut digest = Sha256::new();
    for part in [request.query.as_bytes(), name.as_bytes(), &variables, caller] {
        digest.update((part.len() as u64).to_le_bytes());
        digest.update(part);
    }
    digest.finalize().into()
}

fn is_deeper(value: &Value, levels: usize) -> bool {
    match value {
        Value::List(items) => levels == 0 || items.iter().any(|item| is_deeper(item, levels - 1)),
        Value::Object(fields) => levels == 0 || fields.values().any(|field| is_deeper(field, levels - 1)),
        _ => false,
    }
}
