//! A few lines of a hit, with the words that matched.

use std::{collections::VecDeque, ops::Range};

use foldhash::HashMap;

use super::{document::Fields, words::tokens};

const LENGTH: usize = 200;
/// What is shown before the first match.
const LEAD: usize = 50;
/// A very long page is searched for a better place only so far beyond its first match.
const FARTHEST: usize = 100_000;

/// The words to mark, each with the clause that it matched.
pub type Marks = HashMap<Box<str>, usize>;

type Match = (Range<usize>, usize);

/// Escaped HTML, from the description or the body: the one with more of the query. Else the title, if that matched.
pub fn snippet(text: &str, marks: &Marks) -> String {
    let Fields { title, description, body, .. } = Fields::of(text);
    let places = [body, description].map(|field| (field, best_window(field, marks)));
    let best =
        places.into_iter().filter(|(field, _)| !field.trim().is_empty()).max_by_key(|(_, found)| clauses(found.iter()));
    let (field, found) = best.unwrap_or_else(|| (title, best_window(title, marks)));
    let first = found.first().map_or(0, |(span, _)| span.start);
    let start = word_start(field, field.floor_char_boundary(first.saturating_sub(LEAD)), first);
    let least = found.last().map_or(start, |(span, _)| span.end);
    let end = word_end(field, least, field.floor_char_boundary(start + LENGTH).max(least));
    let marked = mark(&field[start..end], marks);
    let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
    format!("{}{marked}{}", ellipsis(start > 0), ellipsis(end < field.trim_end().len()))
}

fn matches<'a>(text: &'a str, marks: &'a Marks) -> impl Iterator<Item = Match> + 'a {
    tokens(text).filter_map(|token| Some((token.span, *marks.get(token.text.as_ref())?)))
}

fn clauses<'a>(found: impl Iterator<Item = &'a Match>) -> u32 {
    found.fold(0u64, |seen, (_, clause)| seen | 1 << (clause % 64)).count_ones()
}

/// The first run of matches, short enough to show, that has the most clauses.
fn best_window(text: &str, marks: &Marks) -> Vec<Match> {
    let all = marks.values().fold(0u64, |seen, clause| seen | 1 << (clause % 64)).count_ones();
    let (mut best, mut window, mut limit) = (Vec::new(), VecDeque::<Match>::new(), None);
    for found in matches(text, marks) {
        if found.0.start > *limit.get_or_insert(found.0.start + FARTHEST) {
            break;
        }
        window.retain(|(span, _)| span.start + LENGTH - LEAD >= found.0.end);
        window.push_back(found);
        if clauses(window.iter()) > clauses(best.iter()) {
            best = window.iter().cloned().collect();
            if clauses(best.iter()) == all {
                break;
            }
        }
    }
    best
}

/// The first start of a word from `at` on, but no later than `latest`.
fn word_start(text: &str, at: usize, latest: usize) -> usize {
    let space = text[at..latest].char_indices().find(|(_, c)| c.is_whitespace()).filter(|_| at > 0);
    space.map_or(at, |(offset, c)| at + offset + c.len_utf8())
}

/// The last end of a word up to `at`, but no earlier than `earliest`.
fn word_end(text: &str, earliest: usize, at: usize) -> usize {
    text[earliest..at].rfind(char::is_whitespace).filter(|_| at < text.len()).map_or(at, |offset| earliest + offset)
}

fn mark(text: &str, marks: &Marks) -> String {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for (span, _) in matches(text, marks) {
        match spans.last_mut() {
            // Pairs of characters overlap.
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => spans.push(span),
        }
    }
    let (mut html, mut written) = (String::new(), 0);
    for span in spans {
        escape(&text[written..span.start], &mut html);
        html.push_str("<mark>");
        escape(&text[span.clone()], &mut html);
        html.push_str("</mark>");
        written = span.end;
    }
    escape(&text[written..], &mut html);
    html.trim().into()
}

fn escape(text: &str, html: &mut String) {
    for c in text.chars() {
        match c {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            _ if c.is_whitespace() && html.ends_with(' ') => {}
            _ if c.is_whitespace() => html.push(' '),
            _ => html.push(c),
        }
    }
}
