//! The change number that a write's answer carries, and that a request may present to any server.

use deckle_service::{Client, Code, Error, Result};
use serde_json::Value;

use crate::{Request, Response};

pub const EXTENSION: &str = "change";
pub const HEADER: &str = "deckle-change";

/// The change that the answer must not be from before, or 0.
pub fn presented(request: &Request, client: &Client) -> Result<i64> {
    let wrong = |what| Error::new(Code::BadRequest, format!("{what} must be the number of a change."));
    let in_request = match request.extensions.get(EXTENSION).unwrap_or(&Value::Null) {
        Value::Null => 0,
        given => given.as_i64().filter(|it| *it >= 0).ok_or_else(|| wrong("`extensions.change`"))?,
    };
    let in_header = match client.header(HEADER).map(str::trim).filter(|given| !given.is_empty()) {
        None => 0,
        Some(given) => given.parse().ok().filter(|it| *it >= 0).ok_or_else(|| wrong("The header Deckle-Change"))?,
    };
    Ok(in_request.max(in_header))
}

pub fn attach(mut response: Response, number: i64) -> Response {
    response.extensions.insert(EXTENSION.into(), number.into());
    response
}
