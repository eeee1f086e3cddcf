//! Reads the body of a POST, within its limit.

use std::{pin::pin, time::Duration};

use actix_web::{
    dev::Decompress,
    error::PayloadError,
    http::{
        StatusCode,
        header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE, ContentEncoding, HeaderMap},
    },
    web::Payload,
};
use deckle_service::Code;
use futures_util::StreamExt;
use tokio::time::timeout;

use super::{negotiate, reply::Refusal};

pub(super) const LONGEST_PAUSE: Duration = Duration::from_secs(60);

pub(super) async fn read(headers: &HeaderMap, payload: Payload, limit: usize) -> Result<Vec<u8>, Refusal> {
    check_type(headers)?;
    let encoding = encoding(headers)?;
    let declared = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if declared.is_some_and(|length| length > limit as u64) {
        return Err(too_large(limit));
    }

    // Counted on both sides of the decoder: a little can expand to a lot, and a lot can expand to nothing.
    let mut received = 0;
    let counted = payload.map(|chunk| {
        received += chunk.as_ref().map_or(0, |bytes| bytes.len());
        if received > limit { Err(PayloadError::Overflow) } else { chunk }
    });
    let mut chunks = pin!(Decompress::new(counted, encoding).limit(limit));
    let mut body = Vec::new();
    while let Some(chunk) = timeout(LONGEST_PAUSE, chunks.next()).await.map_err(|_| stalled())? {
        match chunk {
            Ok(bytes) => body.extend_from_slice(&bytes),
            Err(PayloadError::Overflow) => return Err(too_large(limit)),
            Err(error) => return Err(Refusal::malformed(format!("The body cannot be read: {error}"))),
        }
    }
    Ok(body)
}

/// Requiring JSON also means that no other site can post here without the browser asking first.
fn check_type(headers: &HeaderMap) -> Result<(), Refusal> {
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    if !negotiate::is(content_type, "application/json") {
        return Err(unsupported("Send the body as JSON, with the header `Content-Type: application/json`."));
    }
    let is_utf8 = |charset: &str| charset.eq_ignore_ascii_case("utf-8") || charset.eq_ignore_ascii_case("utf8");
    if !negotiate::parameter(content_type, "charset").is_none_or(is_utf8) {
        return Err(unsupported("The body's charset must be UTF-8."));
    }
    Ok(())
}

fn encoding(headers: &HeaderMap) -> Result<ContentEncoding, Refusal> {
    use ContentEncoding::{Brotli, Deflate, Gzip, Identity};

    match headers.get(CONTENT_ENCODING).map(|name| name.to_str().ok()?.parse().ok()) {
        None => Ok(Identity),
        Some(Some(encoding @ (Identity | Gzip | Deflate | Brotli))) => Ok(encoding),
        Some(_) => Err(unsupported("The body's Content-Encoding must be one of gzip, deflate and br.")),
    }
}

fn unsupported(message: &str) -> Refusal {
    Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, Code::BadRequest, message)
}

pub(super) fn too_large(limit: usize) -> Refusal {
    let message = format!("The body is larger than {limit} bytes (limits.body_bytes).");
    Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message)
}

pub(super) fn stalled() -> Refusal {
    let message = format!("No more of the body arrived for {} seconds.", LONGEST_PAUSE.as_secs());
    Refusal::new(StatusCode::REQUEST_TIMEOUT, Code::BadRequest, message)
}
