//! What people type into a search box. Every string means something.

use super::words::{Kind, Token, tokens};
use crate::{Code, Error, Result};

const LONGEST_QUERY: usize = 4000;
pub const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Optional,
    Required,
    Excluded,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Part {
    Word(String),
    Prefix(String),
    Phrase {
        /// What must stand side by side.
        words: Vec<String>,
        /// What a page that has the phrase is indexed under.
        terms: Vec<String>,
    },
}

#[derive(Debug)]
pub struct Clause {
    pub need: Need,
    pub part: Part,
    /// A word that a long query repeats is what it is about.
    pub repeats: u32,
}

pub fn check_length(query: &str) -> Result<()> {
    if query.chars().nth(LONGEST_QUERY).is_some() {
        return Err(Error::new(
            Code::LimitExceeded,
            format!("A search may be at most {LONGEST_QUERY} characters long."),
        ));
    }
    Ok(())
}

pub fn parse(query: &str) -> Vec<Clause> {
    let mut clauses: Vec<Clause> = Vec::new();
    let mut rest = query.trim_start();
    while !rest.is_empty() {
        let (need, unsigned) = sign(rest);
        let (parts, after) = match unsigned.strip_prefix(QUOTES).map(|open| (open, open.split_once(QUOTES))) {
            Some((_, Some((quoted, after)))) => (phrase(quoted).into_iter().collect(), after),
            Some((unclosed, None)) => (Vec::new(), unclosed),
            None => {
                let end = unsigned.find(|c: char| c.is_whitespace() || QUOTES.contains(&c)).unwrap_or(unsigned.len());
                (chunk(&unsigned[..end], need), &unsigned[end..])
            }
        };
        for part in parts {
            match clauses.iter_mut().find(|clause| clause.need == need && clause.part == part) {
                Some(clause) => clause.repeats += 1,
                None => clauses.push(Clause { need, part, repeats: 1 }),
            }
        }
        rest = after.trim_start();
    }
    clauses
}

/// A sign counts only directly before a word or a quote, so a dash in prose and `--flag` exclude nothing.
fn sign(text: &str) -> (Need, &str) {
    let signed = |sign| {
        text.strip_prefix(sign).filter(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || QUOTES.contains(&c)))
    };
    match (signed('+'), signed('-')) {
        (Some(rest), _) => (Need::Required, rest),
        (_, Some(rest)) => (Need::Excluded, rest),
        _ => (Need::Optional, text),
    }
}

/// Something between spaces, which can be several words: `e-mail`, or a sentence in Chinese.
fn chunk(text: &str, need: Need) -> Vec<Part> {
    let mut terms = terms(text);
    let prefix = terms.pop_if(|last| last.kind == Kind::Word && text[last.span.end..].starts_with('*'));
    let is_one_thing = match need {
        Need::Optional => false,
        Need::Required => prefix.is_none() && terms.len() > 1,
        Need::Excluded => terms.len() + usize::from(prefix.is_some()) > 1,
    };
    if is_one_thing {
        return phrase(text).into_iter().collect();
    }
    let words = terms.into_iter().map(|token| Part::Word(token.text.into()));
    words.chain(prefix.map(|token| Part::Prefix(token.text.into()))).collect()
}

fn phrase(text: &str) -> Option<Part> {
    let words = tokens(text).filter(|token| token.kind != Kind::Pair).map(|token| token.text.into()).collect();
    let terms: Vec<_> = terms(text).into_iter().map(|token| token.text.into()).collect();
    (!terms.is_empty()).then_some(Part::Phrase { words, terms })
}

/// The tokens to look up: words, pairs, and characters that stand alone.
pub fn terms(text: &str) -> Vec<Token<'_>> {
    let all: Vec<_> = tokens(text).collect();
    let is_pair = |index: Option<usize>| index.and_then(|index| all.get(index)).is_some_and(|it| it.kind == Kind::Pair);
    let is_paired = |index: usize| {
        all[index].kind == Kind::Character && (is_pair(index.checked_sub(1)) || is_pair(Some(index + 1)))
    };
    (0..all.len()).filter(|index| !is_paired(*index)).map(|index| all[index].clone()).collect()
}
