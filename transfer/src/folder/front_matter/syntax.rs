//! Front matter in TOML and JSON.

use serde_json::{Map, Value};

use super::{Block, MAX_DEPTH, SyntaxError};
use crate::{text::line_at, toml_depth};

pub fn toml(source: &str) -> Result<Map<String, Value>, SyntaxError> {
    if let Some(line) = toml_depth::line_deeper_than(MAX_DEPTH, source) {
        return Err(invalid("TOML", line, &format!("it is nested more than {MAX_DEPTH} levels deep")));
    }
    let table = source.parse::<toml::Table>().map_err(|error| {
        let line = error.span().map_or(1, |span| line_at(source.trim_end(), span.start));
        invalid("TOML", line, error.message())
    })?;
    Ok(from_toml_table(table))
}

/// Reads the object that starts a file. It needs no fence, as its closing brace ends it.
pub fn json(text: &str) -> Result<Block<'_>, SyntaxError> {
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<Map<String, Value>>();
    let values = stream.next().transpose().map_err(|error| invalid("JSON", error.line(), &error.to_string()))?;
    let (source, rest) = text.split_at(stream.byte_offset());
    let rest = rest.trim_start_matches([' ', '\t']);
    Ok(Block { values: values.unwrap_or_default(), source, body: rest.strip_prefix('\n').unwrap_or(rest) })
}

/// Leaves out the position that parsers add to a message, which counts from the front matter and not from the file.
pub fn invalid(language: &str, line: usize, message: &str) -> SyntaxError {
    let cause = message.rsplit_once(" at line ").map_or(message, |(cause, _)| cause);
    SyntaxError { line: line.max(1), message: format!("the front matter is not valid {language}: {}", cause.trim()) }
}

fn from_toml_table(table: toml::Table) -> Map<String, Value> {
    table.into_iter().map(|(key, value)| (key, from_toml(value))).collect()
}

/// JSON has no dates and no infinity, so those become text.
fn from_toml(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) if number.is_finite() => number.into(),
        toml::Value::Float(number) => number.to_string().into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(from_toml).collect(),
        toml::Value::Table(table) => from_toml_table(table).into(),
    }
}
