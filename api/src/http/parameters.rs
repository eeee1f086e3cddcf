//! Finds the GraphQL requests in a query string or a JSON body.

use std::fmt;

use actix_web::http::StatusCode;
use deckle_schema::Request;
use deckle_service::Code;
use percent_encoding::percent_decode_str;
use serde::de::{Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::reply::Refusal;
use crate::settings::LimitSettings;

pub(super) enum Requests {
    One(Request),
    Batch(Vec<Request>),
}

pub(super) fn from_query_string(query_string: &str) -> Result<Requests, Refusal> {
    let mut parameters = Map::new();
    for (name, encoded) in query_string.split('&').filter_map(|pair| pair.split_once('=')) {
        let holds_json = match name {
            _ if encoded.is_empty() => continue,
            "query" | "operationName" => false,
            "variables" | "extensions" => true,
            _ => continue,
        };
        let spaced = encoded.replace('+', " ");
        let Ok(text) = percent_decode_str(&spaced).decode_utf8() else {
            return Err(Refusal::malformed(format!("`{name}` is not UTF-8.")));
        };
        let value = if holds_json {
            serde_json::from_str(&text).map_err(|error| bad_json(&format!("`{name}`"), &error))?
        } else {
            text.into()
        };
        if parameters.insert(name.into(), value).is_some() {
            return Err(Refusal::malformed(format!("`{name}` is given twice.")));
        }
    }
    one(parameters.into())
}

/// A batch with a malformed entry is refused whole, before any of it runs.
pub(super) fn from_body(body: &[u8], limits: &LimitSettings) -> Result<Requests, Refusal> {
    let batch_limit = limits.batch;
    if holds_more_values(body, limits.body_values) {
        let message = format!("The body has more than {} values (limits.body_values).", limits.body_values);
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message));
    }
    // Windows tools put a byte-order mark before JSON.
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let unreadable = |error| bad_json("The body", &error);
    if !body.trim_ascii_start().starts_with(b"[") {
        return one(serde_json::from_slice(body).map_err(unreadable)?);
    }

    let mut json = serde_json::Deserializer::from_slice(body);
    let entries = json.deserialize_seq(AtMost(batch_limit)).map_err(unreadable)?;
    json.end().map_err(unreadable)?;
    let Some(entries) = entries else {
        let message = format!("The batch has more than {batch_limit} requests (limits.batch).");
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message));
    };
    if entries.is_empty() {
        return Err(Refusal::malformed("The batch is empty."));
    }
    let numbered = entries.into_iter().zip(1..).map(|(entry, number): (_, usize)| {
        request(entry).map_err(|fault| Refusal::malformed(format!("Request {number} of the batch: {fault}")))
    });
    numbered.collect::<Result<_, _>>().map(Requests::Batch)
}

/// A value takes many times the memory of its text, so they are counted before they are parsed.
fn holds_more_values(json: &[u8], limit: usize) -> bool {
    if json.len() <= limit {
        return false;
    }
    let (mut is_in_string, mut is_escaped) = (false, false);
    let mut before_values = json.iter().filter(|byte| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_in_string = !is_in_string,
            b',' | b'[' | b'{' => return !is_in_string,
            _ => {}
        }
        false
    });
    before_values.nth(limit).is_some()
}

fn one(parameters: Value) -> Result<Requests, Refusal> {
    request(parameters).map(Requests::One).map_err(Refusal::malformed)
}

pub(super) fn request(parameters: Value) -> Result<Request, String> {
    let Value::Object(mut parameters) = parameters else {
        return Err("A request must be a JSON object with a `query`.".into());
    };
    let mut take = |name| parameters.get_mut(name).map(Value::take).unwrap_or_default();
    let (query, extensions) = (text("query", take("query"))?, object("extensions", take("extensions"))?);
    let is_persisted = extensions.get(deckle_schema::PERSISTED_QUERY).is_some_and(|it| !it.is_null());
    Ok(Request {
        query: query.or(is_persisted.then(String::new)).ok_or("`query` is missing.")?,
        operation_name: text("operationName", take("operationName"))?.filter(|name| !name.is_empty()),
        variables: object("variables", take("variables"))?,
        extensions,
    })
}

fn text(name: &str, value: Value) -> Result<Option<String>, String> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) => Ok(Some(text)),
        _ => Err(format!("`{name}` must be a string.")),
    }
}

fn object(name: &str, value: Value) -> Result<Map<String, Value>, String> {
    match value {
        Value::Null => Ok(Map::new()),
        Value::Object(object) => Ok(object),
        _ => Err(format!("`{name}` must be a JSON object.")),
    }
}

fn bad_json(what: &str, error: &serde_json::Error) -> Refusal {
    // serde_json stops at a depth of 128, and tells that fault from others only by its text.
    if error.to_string().starts_with("recursion limit") {
        return Refusal::new(StatusCode::BAD_REQUEST, Code::LimitExceeded, format!("{what} is nested too deeply."));
    }
    Refusal::malformed(format!("{what} is not valid JSON: {error}."))
}

/// Reads a list, or gives `None` for a longer one without holding the rest of it in memory.
struct AtMost(usize);

impl<'de> Visitor<'de> for AtMost {
    type Value = Option<Vec<Value>>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of requests")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = list.next_element()? {
            if entries.len() == self.0 {
                return IgnoredAny.visit_seq(list).map(|_| None);
            }
            entries.push(entry);
        }
        Ok(Some(entries))
    }
}
