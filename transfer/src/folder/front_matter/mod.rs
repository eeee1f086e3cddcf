//! Parts a file into front matter and body.

mod syntax;
pub mod yaml;

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::fields::KEYS;
use crate::text::line_at;

const MAX_DEPTH: usize = 32;
const NO_BREAK_SPACE: char = '\u{A0}';

#[derive(Default)]
pub struct FrontMatter {
    pub values: Map<String, Value>,
    /// The file's line for each key, in lower case.
    pub lines: BTreeMap<String, usize>,
}

pub struct SyntaxError {
    /// Counted from 1, in whatever text was being read.
    pub line: usize,
    pub message: String,
}

pub fn split(text: &str) -> Result<(FrontMatter, &str), SyntaxError> {
    let start = text.trim_start();
    let first_line = line_at(text, text.len() - start.len());
    let (opening, rest) = start.split_once('\n').unwrap_or((start, ""));
    let (found, block_line) = match opening.trim_end() {
        "---" => (fenced(rest, &["---", "..."], yaml::parse), first_line + 1),
        "+++" => (fenced(rest, &["+++"], syntax::toml), first_line + 1),
        _ if starts_json(start) => (syntax::json(start).map(Some), first_line),
        _ => (Ok(None), first_line),
    };
    let found = found.map_err(|SyntaxError { line, mut message }| {
        let line = line + block_line - 1;
        if text.lines().nth(line - 1).is_some_and(|line| line.contains(NO_BREAK_SPACE)) {
            message += " (the line has a no-break space, which does not count as a space)";
        }
        SyntaxError { line, message }
    })?;
    let Some(Block { values, source, body }) = found else { return Ok((FrontMatter::default(), text)) };

    let written = key_lines(source);
    let line = |key: &str| written.get(key).map_or(first_line, |(_, index)| block_line + index);
    if let Some((key, _)) = values.iter().find(|(_, value)| is_deeper_than(value, MAX_DEPTH)) {
        let message = format!("`{key}` is nested more than {MAX_DEPTH} levels deep");
        return Err(SyntaxError { line: line(&key.to_lowercase()), message });
    }
    let lines = values.keys().map(|key| key.trim().to_lowercase()).map(|key| (key.clone(), line(&key))).collect();
    Ok((FrontMatter { values, lines }, body))
}

struct Block<'a> {
    values: Map<String, Value>,
    source: &'a str,
    body: &'a str,
}

type Parser = fn(&str) -> Result<Map<String, Value>, SyntaxError>;

/// Reads up to the closing fence. Gives nothing where the opening one turns out to be a rule above prose.
fn fenced<'a>(text: &'a str, fences: &[&str], parse: Parser) -> Result<Option<Block<'a>>, SyntaxError> {
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        if fences.contains(&line.trim_end()) {
            let (source, body) = (&text[..offset], &text[offset + line.len()..]);
            return match parse(source) {
                Ok(values) => Ok(Some(Block { values, source, body })),
                Err(error) if was_meant_as_front_matter(source) => Err(error),
                Err(_) => Ok(None),
            };
        }
        offset += line.len();
    }
    let first_paragraph = text.trim_start().split("\n\n").next().unwrap_or_default();
    if was_meant_as_front_matter(first_paragraph) {
        let message = format!("the front matter that starts here has no closing `{}`", fences[0]);
        return Err(SyntaxError { line: 0, message });
    }
    Ok(None)
}

/// Taking broken front matter for prose would publish it, `draft: true` and all. So one known key is enough, as is any
/// key right under the fence.
fn was_meant_as_front_matter(source: &str) -> bool {
    let is_known = |key: &str| KEYS.contains(&key.to_lowercase().as_str());
    let first = source.lines().find(|line| !line.starts_with('#'));
    first.and_then(leading_key).is_some_and(|key| !key.contains(' '))
        || source.lines().filter_map(leading_key).any(is_known)
}

/// Shortcodes and Liquid tags start with a brace too.
fn starts_json(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('{') else { return false };
    let first_paragraph = rest.split("\n\n").next().unwrap_or_default();
    rest.trim_start().starts_with('"')
        || first_paragraph.lines().next().is_some_and(|line| line.trim() == "}")
        || (rest.starts_with(char::is_whitespace) && was_meant_as_front_matter(first_paragraph))
}

/// The indentation and index of the line where each key is written. The least indented wins, being the outermost.
fn key_lines(source: &str) -> BTreeMap<String, (usize, usize)> {
    let mut found = BTreeMap::new();
    for (index, line) in source.lines().enumerate() {
        let table = || line.trim().strip_prefix('[')?.trim_start_matches('[').split(['.', ']']).next();
        let Some(key) = leading_key(line).or_else(table) else { continue };
        let place = (line.len() - line.trim_start().len(), index);
        for key in [key, key.split('.').next().unwrap_or(key)] {
            let best = found.entry(key.to_lowercase()).or_insert(place);
            *best = place.min(*best);
        }
    }
    found
}

/// The key of a line such as `key: value`, `key = value` or `"key": value`.
fn leading_key(line: &str) -> Option<&str> {
    let (key, value) = line.split_once([':', '='])?;
    let key = key.trim().trim_matches(['"', '\'']);
    let is_word = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-. ".contains(c));
    (is_word && !value.starts_with("//")).then_some(key)
}

fn is_deeper_than(value: &Value, depth: usize) -> bool {
    match value {
        Value::Array(items) => depth == 0 || items.iter().any(|item| is_deeper_than(item, depth - 1)),
        Value::Object(map) => depth == 0 || map.values().any(|item| is_deeper_than(item, depth - 1)),
        _ => false,
    }
}
