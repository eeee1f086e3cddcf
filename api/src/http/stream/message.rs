//! The messages and close codes of graphql-transport-ws.

use actix_ws::{CloseCode, CloseReason};
use deckle_schema::Request;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::http::parameters;

pub(super) const PROTOCOL: &str = "graphql-transport-ws";
const LONGEST_ID: usize = 200;

pub(super) const GOING_AWAY: u16 = 1001;
pub(super) const TOO_LARGE: u16 = 1009;
pub(super) const TRY_LATER: u16 = 1013;
pub(super) const BAD_MESSAGE: u16 = 4400;
pub(super) const NOT_INITIALISED: u16 = 4401;
pub(super) const FORBIDDEN: u16 = 4403;
pub(super) const WRONG_PROTOCOL: u16 = 4406;
pub(super) const INIT_TIMEOUT: u16 = 4408;
pub(super) const ID_IN_USE: u16 = 4409;
pub(super) const INITIALISED_TWICE: u16 = 4429;
pub(super) const INTERNAL: u16 = 4500;

pub(super) fn close(code: u16, reason: impl Into<String>) -> CloseReason {
    CloseReason { code: CloseCode::from(code), description: Some(reason.into()) }
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Incoming {
    ConnectionInit { payload: Option<Map<String, Value>> },
    Ping,
    Pong,
    Subscribe { id: String, payload: Value },
    Complete { id: String },
}

impl Incoming {
    pub fn parse(text: &str) -> Result<Self, CloseReason> {
        // The parser's own words could repeat a token.
        serde_json::from_str(text).map_err(|_| close(BAD_MESSAGE, format!("This is not a message of {PROTOCOL}.")))
    }
}

pub(super) fn request(id: &str, payload: Value) -> Result<Request, CloseReason> {
    if !(1..=LONGEST_ID).contains(&id.len()) {
        return Err(close(BAD_MESSAGE, format!("An id must have from 1 to {LONGEST_ID} bytes.")));
    }
    parameters::request(payload).map_err(|fault| close(BAD_MESSAGE, fault))
}

/// The headers that `connection_init` stands in for, given directly or under `headers`. No other is taken, since a
/// handler may trust one that only a proxy can set.
pub(super) fn headers(payload: &Map<String, Value>) -> Result<Vec<(String, String)>, CloseReason> {
    let nested = payload.get("headers").and_then(Value::as_object).into_iter().flatten();
    let named = payload.iter().chain(nested).map(|(name, value)| (name.to_ascii_lowercase(), value));
    named
        .filter(|(name, value)| matches!(name.as_str(), "authorization" | "accept-language") && !value.is_null())
        .map(|(name, value)| match value.as_str() {
            Some(text) => Ok((name, text.into())),
            None => Err(close(BAD_MESSAGE, format!("`{name}` must be a string."))),
        })
        .collect()
}
