//! What the caller accepts. actix's typed headers allocate for each item, which shows on this path.

use actix_web::http::header::{ACCEPT, ACCEPT_ENCODING, HeaderMap, HeaderName, HeaderValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MediaType {
    /// The older type, under which any well-formed request has status 200.
    Json,
    GraphQlResponse,
}

impl MediaType {
    /// `None` where the caller accepts neither. Only a caller that names the newer type, or refuses the older, gets it.
    pub fn accepted(headers: &HeaderMap) -> Option<Self> {
        if headers.get(ACCEPT).is_none_or(HeaderValue::is_empty) {
            return Some(Self::Json);
        }
        let names = ["application/graphql-response+json", "application/json", "application/*", "*/*"];
        let [newer, older, application, any] = weights(headers, ACCEPT, names);
        let wildcard = application.or(any).unwrap_or(0.0);
        let older = older.unwrap_or(wildcard);
        match newer {
            Some(newer) if newer > 0.0 && newer >= older => Some(Self::GraphQlResponse),
            _ if older > 0.0 => Some(Self::Json),
            None if wildcard > 0.0 => Some(Self::GraphQlResponse),
            _ => None,
        }
    }

    pub fn header(self) -> HeaderValue {
        HeaderValue::from_static(match self {
            Self::Json => "application/json; charset=utf-8",
            Self::GraphQlResponse => "application/graphql-response+json; charset=utf-8",
        })
    }
}

/// Only a caller that names them gets server-sent events.
pub(super) fn accepts_events(headers: &HeaderMap) -> bool {
    weights(headers, ACCEPT, ["text/event-stream"])[0].is_some_and(|weight| weight > 0.0)
}

pub(super) fn accepts_gzip(headers: &HeaderMap) -> bool {
    let [gzip, any] = weights(headers, ACCEPT_ENCODING, ["gzip", "*"]);
    gzip.or(any).is_some_and(|weight| weight > 0.0)
}

/// The `q` of each of `names` that the header lists.
fn weights<const N: usize>(headers: &HeaderMap, header: HeaderName, names: [&str; N]) -> [Option<f32>; N] {
    let mut weights = [None; N];
    for item in headers.get_all(header).filter_map(|line| line.to_str().ok()).flat_map(|line| line.split(',')) {
        if let Some(index) = names.iter().position(|name| is(item, name)) {
            weights[index] = Some(parameter(item, "q").and_then(|weight| weight.parse().ok()).unwrap_or(1.0));
        }
    }
    weights
}

/// Whether `item` is `name`, with or without parameters.
pub(super) fn is(item: &str, name: &str) -> bool {
    item.split(';').next().is_some_and(|essence| essence.trim().eq_ignore_ascii_case(name))
}

pub(super) fn parameter<'a>(item: &'a str, name: &str) -> Option<&'a str> {
    let mut parameters = item.split(';').skip(1).filter_map(|parameter| parameter.split_once('='));
    parameters.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim().trim_matches('"'))
}
