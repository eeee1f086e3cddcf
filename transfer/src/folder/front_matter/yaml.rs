//! Front matter in YAML.

use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};
use serde_saphyr::{NonFiniteFloatPolicy, Options, UserMessageFormatter};

use super::syntax::invalid;
use super::{MAX_DEPTH, NO_BREAK_SPACE, SyntaxError};

/// Keys that hold text, even where it looks like a number.
const TEXT_KEYS: [&str; 7] = ["title", "description", "slug", "tags", "tag", "aliases", "redirect_from"];

pub fn parse(source: &str) -> Result<Map<String, Value>, SyntaxError> {
    let source = &source.split_inclusive('\n').map(with_plain_spaces).collect::<String>();
    let failed = |error: serde_saphyr::Error| {
        let line = error.location().and_then(|location| usize::try_from(location.line()).ok()).unwrap_or(1);
        invalid("YAML", line, &error.without_snippet().render_with_formatter(&UserMessageFormatter))
    };
    let mut values = match serde_saphyr::from_str_with_options(source, options()).map_err(failed)? {
        Value::Object(values) => values,
        Value::Null => return Ok(Map::new()),
        _ => return Err(invalid("YAML", 1, "it must be lines of `key: value`, with a space after the colon")),
    };
    if values.iter().any(|(key, value)| is_text_key(key) && holds_non_text(value)) {
        let respell = |yaml: serde_saphyr::Deserializer| yaml.deserialize_map(TextKeys(&mut values));
        serde_saphyr::with_deserializer_from_str_with_options(source, options(), respell).map_err(failed)?;
    }
    Ok(values)
}

/// Text copied from a web page has no-break spaces, which YAML takes for letters. Those inside values stay.
fn with_plain_spaces(line: &str) -> String {
    let (indent, rest) = line.split_at(line.len() - line.trim_start_matches([' ', '-', NO_BREAK_SPACE]).len());
    let indent = indent.replace(NO_BREAK_SPACE, " ");
    match rest.split_once(':') {
        Some((key, value)) if value.starts_with(NO_BREAK_SPACE) && !key.contains(char::is_whitespace) => {
            format!("{indent}{key}: {}", value.trim_start_matches(NO_BREAK_SPACE))
        }
        _ => indent + rest,
    }
}

fn options() -> Options {
    let mut options = serde_saphyr::options! {
        // `no` is Norway's code as often as it is false, and 01234 is a postcode.
        strict_booleans: true,
        leading_zero_numbers_as_strings: true,
        non_finite_float_policy: NonFiniteFloatPolicy::AsString,
        with_snippet: false,
    };
    // A few lines of aliases can stand for gigabytes.
    options.alias_limits.max_total_replayed_events = 100_000;
    if let Some(budget) = &mut options.budget {
        budget.max_total_scalar_bytes = 4 << 20;
        budget.max_depth = MAX_DEPTH + 2;
    }
    options
}

fn is_text_key(key: &str) -> bool {
    TEXT_KEYS.contains(&key.to_lowercase().as_str())
}

fn holds_non_text(value: &Value) -> bool {
    value.is_number() || value.is_boolean() || value.as_array().is_some_and(|items| items.iter().any(holds_non_text))
}

/// A second reading that puts back what was written under the text keys, so that `title: 1.10` is not "1.1".
struct TextKeys<'a>(&'a mut Map<String, Value>);

impl<'de> Visitor<'de> for TextKeys<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("keys and values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match self.0.get_mut(&key).filter(|_| is_text_key(&key)) {
                Some(value) => map.next_value_seed(AsWritten(value))?,
                None => map.next_value::<IgnoredAny>().map(drop)?,
            }
        }
        Ok(())
    }
}

struct AsWritten<'a>(&'a mut Value);

impl<'de> DeserializeSeed<'de> for AsWritten<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, yaml: D) -> Result<(), D::Error> {
        match self.0 {
            Value::Number(_) | Value::Bool(_) => String::deserialize(yaml).map(|text| *self.0 = text.into()),
            Value::Array(_) => yaml.deserialize_seq(self),
            _ => IgnoredAny::deserialize(yaml).map(drop),
        }
    }
}

impl<'de> Visitor<'de> for AsWritten<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        for item in self.0.as_array_mut().into_iter().flatten() {
            list.next_element_seed(AsWritten(item))?;
        }
        list.next_element::<IgnoredAny>().map(drop)
    }
}
