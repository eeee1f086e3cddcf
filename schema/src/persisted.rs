//! Queries that are named by the SHA-256 of their text: Apollo's automatic ones, and those on an allow-list.

use std::{collections::HashMap, sync::Arc};

use deckle_service::Code;
use moka::sync::Cache;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{Limits, Request, ResponseError, execution};

pub const EXTENSION: &str = "persistedQuery";
const LEARNT_BYTES: u64 = 8 << 20;
const ENTRY_BYTES: usize = 300;

pub(crate) fn hash(query: &str) -> String {
    Sha256::digest(query).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The only documents that callers without a key may run.
#[derive(Default)]
pub struct AllowList {
    by_hash: HashMap<String, Arc<str>>,
    /// Their texts, without what makes no difference.
    canonical: std::collections::HashSet<String>,
}

impl AllowList {
    /// `id` is a further name by which clients may ask for it. Only its syntax is checked, since content types change.
    pub fn add(&mut self, query: &str, id: Option<&str>, limits: &Limits) -> Result<(), String> {
        if let Some(error) = execution::parse(query, limits).err().into_iter().flatten().next() {
            let line = error.locations.first().map(|place| format!("line {}: ", place.line));
            return Err(format!("{}{}", line.unwrap_or_default(), error.message));
        }
        let text: Arc<str> = query.into();
        self.by_hash.extend(id.map(|id| (id.to_ascii_lowercase(), text.clone())));
        self.by_hash.insert(hash(query), text);
        self.canonical.insert(canonical(query));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.canonical.is_empty()
    }

    fn has(&self, query: &str) -> bool {
        self.canonical.contains(&canonical(query))
    }
}

/// A document's tokens without white space, commas and comments, which clients and editors change freely.
fn canonical(query: &str) -> String {
    let (mut rest, mut tokens) = (query, String::with_capacity(query.len()));
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '+' | '.');
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find(['\n', '\r']),
            '"' if rest.starts_with(r#"""""#) => end_of_string(rest, r#"""""#, r#"\""""#),
            '"' => end_of_string(rest, "\"", "\\"),
            '.' => Some(1),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c) || (c == '.' && first.is_ascii_alphabetic())),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        if !matches!(first, '#' | ',' | ' ' | '\t' | '\n' | '\r' | '\u{feff}') {
            tokens.extend([token, " "]);
        }
        rest = after;
    }
    tokens
}

fn end_of_string(text: &str, quote: &str, escape: &str) -> Option<usize> {
    let mut at = quote.len();
    loop {
        let rest = &text[at..];
        if rest.starts_with(quote) {
            return Some(at + quote.len());
        }
        at += match rest.strip_prefix(escape) {
            Some(escaped) if quote.len() == 1 => escape.len() + escaped.chars().next()?.len_utf8(),
            Some(_) => escape.len(),
            None => rest.chars().next()?.len_utf8(),
        };
    }
}

pub(crate) struct Persisted {
    learnt: Cache<String, Arc<str>>,
    allowed: Option<AllowList>,
}

impl Persisted {
    pub fn new(allowed: Option<AllowList>) -> Self {
        let weight = |_: &String, query: &Arc<str>| u32::try_from(query.len() + ENTRY_BYTES).unwrap_or(u32::MAX);
        Self { learnt: Cache::builder().max_capacity(LEARNT_BYTES).weigher(weight).build(), allowed }
    }

    pub fn is_listed(&self, query: &str) -> bool {
        self.allowed.as_ref().is_none_or(|allowed| allowed.has(query))
    }

    /// Fills in the text of a request that has only a hash. Gives the hash of one that brings both.
    pub fn complete(&self, request: &mut Request) -> Result<Option<String>, Vec<ResponseError>> {
        let Some(named) = request.extensions.get(EXTENSION).filter(|it| !it.is_null()) else { return Ok(None) };
        let refusal = |message: &str| vec![ResponseError::new(Code::BadRequest, message)];
        let (Some(1), Some(given)) = (named["version"].as_u64(), named.get("sha256Hash").and_then(Value::as_str))
        else {
            return Err(refusal("`extensions.persistedQuery` must have the `version` 1 and a `sha256Hash`."));
        };
        let given = given.to_ascii_lowercase();
        if !request.query.is_empty() {
            let is_right = hash(&request.query) == given;
            return if is_right { Ok(Some(given)) } else { Err(refusal("`sha256Hash` is not the hash of the query.")) };
        }
        let listed = self.allowed.as_ref().and_then(|allowed| allowed.by_hash.get(&given)).cloned();
        // Clients go by this very message, and then send the text.
        let query = listed.or_else(|| self.learnt.get(&given)).ok_or_else(|| refusal("PersistedQueryNotFound"))?;
        request.query = query.to_string();
        Ok(None)
    }

    /// For a query that has been found valid.
    pub fn learn(&self, hash: String, query: &str) {
        self.learnt.insert(hash, query.into());
    }
}
