//! Text as the tokens that are indexed and searched for.

use std::{borrow::Cow, ops::Range};

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use unicode_segmentation::UnicodeSegmentation;

/// Longer words are cut alike in pages and in queries, so they still match.
const LONGEST_WORD: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// One character of a script in which spaces do not show where words end.
    Character,
    /// Two such characters side by side. It comes just before the second.
    Pair,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    /// In lower case and NFKC. Accents stay, since stemmers need them.
    pub text: Cow<'a, str>,
    pub span: Range<usize>,
    pub kind: Kind,
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut previous: Option<Token<'_>> = None;
    text.unicode_word_indices().flat_map(|(start, word)| parts(start, word)).flat_map(move |token| {
        let is_character = token.kind == Kind::Character;
        let before = std::mem::replace(&mut previous, is_character.then(|| token.clone()));
        let pair = before.filter(|before| is_character && before.span.end == token.span.start).map(|before| Token {
            text: format!("{}{}", before.text, token.text).into(),
            span: before.span.start..token.span.end,
            kind: Kind::Pair,
        });
        pair.into_iter().chain([token])
    })
}

/// Unicode keeps `strings.Contains`, `snake_case` and `l'été` whole, and people search for their parts.
fn parts(start: usize, word: &str) -> impl Iterator<Item = Token<'_>> {
    let is_simple = word.len() <= LONGEST_WORD && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let simple = is_simple.then(|| {
        let has_capitals = word.bytes().any(|byte| byte.is_ascii_uppercase());
        let text = if has_capitals { word.to_ascii_lowercase().into() } else { Cow::Borrowed(word) };
        Token { text, span: start..start + word.len(), kind: Kind::Word }
    });
    let others = if is_simple { Vec::new() } else { split(word) }.into_iter().map(move |(span, kind)| Token {
        text: normalise(&word[span.clone()]).into(),
        span: start + span.start..start + span.end,
        kind,
    });
    simple.into_iter().chain(others.filter(|token| !token.text.is_empty()))
}

fn split(word: &str) -> Vec<(Range<usize>, Kind)> {
    let mut parts: Vec<(Range<usize>, Kind)> = Vec::new();
    for (at, grapheme) in word.grapheme_indices(true) {
        let (end, first) = (at + grapheme.len(), grapheme.chars().next().unwrap_or_default());
        let is_in_number = matches!(first, '.' | ',')
            && word[..at].ends_with(|c: char| c.is_ascii_digit())
            && word[end..].starts_with(|c: char| c.is_ascii_digit());
        if is_unspaced(first) {
            parts.push((at..end, Kind::Character));
        } else if first.is_alphanumeric() || is_in_number || first == '\u{ad}' {
            match parts.last_mut() {
                Some((span, Kind::Word)) if span.end == at => span.end = end,
                _ => parts.push((at..end, Kind::Word)),
            }
        }
    }
    parts
}

fn normalise(word: &str) -> String {
    let is_kept = |c: &char| c.is_alphanumeric() || is_combining_mark(*c) || matches!(c, '.' | ',');
    let composed: String = word.nfkc().filter(is_kept).take(LONGEST_WORD).collect();
    composed.to_lowercase()
}

/// Korean has spaces, but joins its particles to their words.
pub fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e00}'..='\u{eff}' // Thai, Lao
        | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' // Burmese, Khmer
        | '\u{1100}'..='\u{11ff}' | '\u{3130}'..='\u{318f}' | '\u{ac00}'..='\u{d7ff}' // Hangul
        | '\u{3040}'..='\u{30ff}' | '\u{31f0}'..='\u{31ff}' | '\u{ff66}'..='\u{ff9f}' // Kana
        | '\u{3005}'..='\u{3007}' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}' // Han
    )
}

/// A token without its accents. Marks that make another letter, as in Japanese or Hindi, stay.
pub fn spelling(token: &str) -> Cow<'_, str> {
    if token.is_ascii() {
        return token.into();
    }
    let mut plain = String::with_capacity(token.len());
    for c in token.nfd() {
        match c {
            // Latin, Greek and Cyrillic accents; Hebrew and Arabic vowel points.
            '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5c7}' | '\u{64b}'..='\u{65f}' | '\u{670}' => {}
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'þ' => plain.push_str("th"),
            'đ' | 'ð' => plain.push('d'),
            'ı' => plain.push('i'),
            'ł' => plain.push('l'),
            'ø' => plain.push('o'),
            'ς' => plain.push('σ'),
            _ => plain.push(c),
        }
    }
    plain.nfc().collect::<String>().into()
}
