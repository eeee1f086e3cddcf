//! Turns GraphQL responses, and refusals, into HTTP.

use std::io::{self, Write};

use actix_web::{
    HttpResponse,
    body::BoxBody,
    http::{
        StatusCode,
        header::{self, HeaderValue},
    },
    web::{self, Bytes},
};
use deckle_schema::{Response, ResponseError};
use deckle_service::Code;
use flate2::{Compression, write::GzEncoder};
use serde::Serialize;

use super::{negotiate::MediaType, request_log::Summary};

/// A smaller body fits in one packet anyway.
const SMALLEST_COMPRESSED: usize = 1400;
/// A larger body is compressed on another thread, so that the worker's other connections do not wait.
const LARGEST_COMPRESSED_IN_PLACE: usize = 64 << 10;

/// A request that never reached GraphQL. It has the same status under both media types.
pub(super) struct Refusal {
    status: StatusCode,
    code: Code,
    message: String,
    allowed_methods: Option<&'static str>,
}

impl Refusal {
    pub fn new(status: StatusCode, code: Code, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), allowed_methods: None }
    }

    pub fn of(error: deckle_service::Error, request_id: &str) -> Self {
        let status = match error.code {
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::Forbidden => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::RateLimited => StatusCode::TOO_MANY_REQUESTS,
            Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self::new(status, error.code, ResponseError::from_service(error, request_id).message)
    }

    pub fn malformed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, Code::BadRequest, message)
    }

    pub fn method(allowed: &'static str, message: &str) -> Self {
        Self { allowed_methods: Some(allowed), ..Self::new(StatusCode::METHOD_NOT_ALLOWED, Code::BadRequest, message) }
    }

    pub fn into_response(self, media_type: MediaType) -> HttpResponse {
        let body = json(&Response::refused(vec![ResponseError::new(self.code, self.message)]));
        let mut response = respond(self.status, media_type, body, Summary { operation: None, error: Some(self.code) });
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        if let Some(methods) = self.allowed_methods {
            response.headers_mut().insert(header::ALLOW, HeaderValue::from_static(methods));
        }
        response
    }
}

impl From<Refusal> for HttpResponse {
    fn from(refusal: Refusal) -> Self {
        refusal.into_response(MediaType::Json)
    }
}

pub(super) enum Responses {
    One(Response),
    Batch(Vec<Response>),
}

impl Responses {
    pub async fn into_response(self, media_type: MediaType, gzip: bool, operation: Option<String>) -> HttpResponse {
        let (status, body, all) = match &self {
            Self::One(response) => (status(response, media_type), json(response), std::slice::from_ref(response)),
            Self::Batch(responses) => (StatusCode::OK, json(responses), responses.as_slice()),
        };
        let errors = || all.iter().flat_map(|response| &response.errors).map(|error| &error.extensions);
        let summary = Summary { operation, error: errors().next().map(|error| error.code) };
        let retry_after = errors().filter_map(|error| error.retry_after).max();

        let compressed = if gzip { compress(&body).await } else { None };
        let is_compressed = compressed.is_some();
        let mut response = respond(status, media_type, compressed.unwrap_or(body), summary);
        let headers = response.headers_mut();
        headers
            .insert(header::VARY, HeaderValue::from_static("Accept, Accept-Encoding, Accept-Language, Authorization"));
        if all.iter().any(|response| response.uncacheable) {
            headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        if is_compressed {
            headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        }
        if let Some(seconds) = retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

/// The specification gives 200 to whatever ran, even if it failed, and under the older type to all else too.
fn status(response: &Response, media_type: MediaType) -> StatusCode {
    if response.data.is_some() || media_type == MediaType::Json {
        return StatusCode::OK;
    }
    match response.errors.first().map(|error| error.extensions.code) {
        Some(Code::Unauthenticated) => StatusCode::UNAUTHORIZED,
        Some(Code::Forbidden) => StatusCode::FORBIDDEN,
        Some(Code::RateLimited) => StatusCode::TOO_MANY_REQUESTS,
        Some(Code::Internal) => StatusCode::INTERNAL_SERVER_ERROR,
        _ => StatusCode::BAD_REQUEST,
    }
}

fn respond(status: StatusCode, media_type: MediaType, body: Bytes, summary: Summary) -> HttpResponse {
    let mut response = HttpResponse::with_body(status, BoxBody::new(body));
    response.headers_mut().insert(header::CONTENT_TYPE, media_type.header());
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response.extensions_mut().insert(summary);
    response
}

fn json(value: &impl Serialize) -> Bytes {
    let mut body = Vec::with_capacity(1024);
    serde_json::to_writer(&mut body, value).expect("a response has only strings as keys");
    body.into()
}

async fn compress(body: &Bytes) -> Option<Bytes> {
    match body.len() {
        ..SMALLEST_COMPRESSED => None,
        SMALLEST_COMPRESSED..=LARGEST_COMPRESSED_IN_PLACE => gzip(body).ok(),
        _ => {
            let body = body.clone();
            web::block(move || gzip(&body)).await.ok()?.ok()
        }
    }
}

fn gzip(body: &[u8]) -> io::Result<Bytes> {
    let mut encoder = GzEncoder::new(Vec::with_capacity(body.len() / 2), Compression::fast());
    encoder.write_all(body)?;
    encoder.finish().map(Bytes::from)
}
