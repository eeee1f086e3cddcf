//! Parses a query, behind the guard.

use async_graphql::parser::{
    parse_query,
    types::{ExecutableDocument, Selection},
};
use async_graphql_value::Value;

use super::{
    errors::from_parser,
    guard,
    limits::{Limits, Refusal},
};

const ESCAPED_QUOTES: &str = r#"\""""#;

pub(crate) fn parse(query: &str, limits: &Limits) -> Result<ExecutableDocument, Refusal> {
    let mut text = String::with_capacity(query.len());
    let mut copied = 0;
    for block in guard::check_text(query, limits)? {
        if let Some(plain) = as_plain_string(&query[block.clone()]) {
            text.extend([&query[copied..block.start], &plain]);
            copied = block.end;
        }
    }
    text.push_str(&query[copied..]);
    parse_query(text).map_err(|error| vec![from_parser(&error)])
}

/// The parser leaves the backslash of `\"""` in a block string, which would be saved with the user's content. This
/// rewrites such a block as an ordinary string, on as many lines so that later errors keep theirs.
fn as_plain_string(block: &str) -> Option<String> {
    if !block.contains(ESCAPED_QUOTES) {
        return None;
    }
    let alone = parse_query(format!("{{ field(text: {block}) }}")).ok()?;
    let (_, operation) = alone.operations.iter().next()?;
    let Selection::Field(field) = &operation.node.selection_set.node.items.first()?.node else { return None };
    let Value::String(dedented) = &field.node.get_argument("text")?.node else { return None };
    let plain = serde_json::Value::from(dedented.replace(ESCAPED_QUOTES, r#"""""#));
    Some(format!("{plain}{}", "\n".repeat(block.matches('\n').count())))
}
