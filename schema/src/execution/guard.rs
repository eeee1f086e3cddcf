//! Checks made before anything recurses over a request.

use std::ops::Range;

use serde_json::Value as Json;

use super::{
    errors::bad_request,
    limits::{Limits, Refusal, at_most},
};

/// Bounds the size and nesting of a query that has not been parsed. Returns where its block strings are.
pub(super) fn check_text(query: &str, limits: &Limits) -> Result<Vec<Range<usize>>, Refusal> {
    at_most(query.len(), limits.query_bytes, "query_bytes", "The query is too long")?;
    let mut block_strings = Vec::new();
    let mut depth = 0_usize;
    let mut rest = query.as_bytes();
    while let [byte, after @ ..] = rest {
        rest = after;
        match byte {
            b'{' | b'[' | b'(' => {
                depth += 1;
                at_most(depth, limits.nesting, "nesting", "The query nests too deeply")?;
            }
            b'}' | b']' | b')' => depth = depth.saturating_sub(1),
            b'#' => rest = &rest[rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())..],
            // The parser would read an unclosed `"""` as shorter strings, and go on into brackets not counted here.
            b'"' => {
                rest = after_string(after)
                    .ok_or_else(|| vec![bad_request("Syntax error: a string is not closed.", [])])?;
                if after.starts_with(b"\"\"") {
                    block_strings.push(query.len() - after.len() - 1..query.len() - rest.len());
                }
            }
            _ => {}
        }
    }
    Ok(block_strings)
}

/// What follows a string, given what follows its first quote.
fn after_string(text: &[u8]) -> Option<&[u8]> {
    if let Some(mut rest) = text.strip_prefix(b"\"\"") {
        loop {
            match rest {
                [b'"', b'"', b'"', after @ ..] => return Some(after),
                [b'\\', b'"', b'"', b'"', after @ ..] | [_, after @ ..] => rest = after,
                [] => return None,
            }
        }
    }
    let mut rest = text;
    loop {
        match rest {
            [b'"', after @ ..] => return Some(after),
            [] | [b'\n' | b'\r', ..] => return None,
            [b'\\', _, after @ ..] | [_, after @ ..] => rest = after,
        }
    }
}

/// Bounds the nesting of a variable, which is itself inside `depth` lists and objects.
pub(super) fn check_variable(value: &Json, depth: usize, limits: &Limits) -> Result<(), Refusal> {
    if value.is_array() || value.is_object() {
        at_most(depth + 1, limits.variable_nesting, "variable_nesting", "A variable nests too deeply")?;
    }
    match value {
        Json::Array(items) => items.iter().try_for_each(|item| check_variable(item, depth + 1, limits)),
        Json::Object(fields) => fields.values().try_for_each(|field| check_variable(field, depth + 1, limits)),
        _ => Ok(()),
    }
}
