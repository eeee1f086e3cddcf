//! The values that PHP's `serialize` writes, in which WordPress keeps lists and tables.

use serde_json::{Map, Number, Value};

const DEEPEST: usize = 32;

/// A text that is no such value, or a damaged one, stays text.
pub fn value(text: &str) -> Value {
    let mut rest = text.trim();
    read(&mut rest, DEEPEST).filter(|_| rest.is_empty()).unwrap_or_else(|| text.into())
}

fn read(rest: &mut &str, depth: usize) -> Option<Value> {
    if pass(rest, "N;").is_some() {
        return Some(Value::Null);
    }
    let (kind, after) = rest.split_at_checked(2)?;
    *rest = after;
    match kind {
        "b:" => Some((until(rest, ';')?.parse::<u8>().ok()? != 0).into()),
        "i:" => Some(until(rest, ';')?.parse::<i64>().ok()?.into()),
        "d:" => Number::from_f64(until(rest, ';')?.parse().ok()?).map(Value::Number),
        "s:" => string(rest, "\";").map(Value::from),
        "a:" => table(rest, depth.checked_sub(1)?),
        "O:" => string(rest, "\":").and_then(|_| table(rest, depth.checked_sub(1)?)),
        _ => None,
    }
}

fn pass(rest: &mut &str, mark: &str) -> Option<()> {
    rest.strip_prefix(mark).map(|after| *rest = after)
}

fn until<'a>(rest: &mut &'a str, end: char) -> Option<&'a str> {
    let (text, after) = rest.split_once(end)?;
    *rest = after;
    Some(text)
}

fn string<'a>(rest: &mut &'a str, end: &str) -> Option<&'a str> {
    let mut left: usize = until(rest, ':')?.parse().ok()?;
    pass(rest, "\"")?;
    let all = *rest;
    let ends_at = |length: usize| Some((all.get(..length)?, all.get(length..)?.strip_prefix(end)?));
    let stated = ends_at(left);
    // The length may count a CR before each LF, which reading the XML has taken out.
    let without_returns = || {
        let fits = |byte: &u8| left.checked_sub(1 + usize::from(*byte == b'\n')).map(|less| left = less).is_some();
        ends_at(all.bytes().take_while(fits).count())
    };
    let (text, after) = stated.or_else(without_returns)?;
    *rest = after;
    Some(text)
}

/// A list if its keys count from 0.
fn table(rest: &mut &str, depth: usize) -> Option<Value> {
    let length: usize = until(rest, ':')?.parse().ok()?;
    pass(rest, "{")?;
    let mut table = Map::new();
    for _ in 0..length {
        let key = match read(rest, 0)? {
            Value::String(key) => key,
            key => key.as_i64()?.to_string(),
        };
        table.insert(key, read(rest, depth)?);
    }
    pass(rest, "}")?;
    let is_list = table.keys().enumerate().all(|(index, key)| *key == index.to_string());
    Some(if is_list { table.into_iter().map(|(_, value)| value).collect() } else { table.into() })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn serialised_values_become_json() {
        for (text, expected) in [
            (r#"a:2:{i:0;s:3:"é;";i:1;b:1;}"#, json!(["é;", true])),
            (r#"a:2:{s:1:"a";d:1.5;i:7;a:1:{i:0;N;}}"#, json!({"a": 1.5, "7": [null]})),
            (r#"O:8:"stdClass":1:{s:1:"n";i:-3;}"#, json!({"n": -3})),
            ("s:4:\"a\nb\";", json!("a\nb")),
        ] {
            assert_eq!(value(text), expected);
        }
    }

    #[test]
    fn anything_else_stays_text() {
        let deep = "a:1:{i:0;".repeat(10_000);
        for text in ["", "12", "é", "i:1;x", r#"s:1:"é";"#, r#"s:99:"a";"#, "a:99999999999:{}", deep.as_str()] {
            assert_eq!(value(text), json!(text));
        }
    }
}
