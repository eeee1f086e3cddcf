//! Turns GraphQL responses, and refusals, into HTTP.

use std::{
    io::{self, Write},
    sync::Arc,
};

use actix_web::{
    HttpRequest, HttpResponse,
    body::BoxBody,
    http::{
        Method, StatusCode,
        header::{self, HeaderValue},
    },
    web::{self, Bytes},
};
use deckle_schema::{Finished, Response, ResponseError};
use deckle_service::Code;
use flate2::{Compression, write::GzEncoder};
use serde::Serialize;

use super::{
    caching,
    negotiate::{self, MediaType},
    request_log::Summary,
};

const VARY: HeaderValue =
    HeaderValue::from_static("Accept, Accept-Encoding, Accept-Language, Authorization, Deckle-Change");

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
    retry_after: Option<u64>,
    request_id: Option<String>,
}

impl Refusal {
    pub fn new(status: StatusCode, code: Code, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), allowed_methods: None, retry_after: None, request_id: None }
    }

    pub fn of(error: deckle_service::Error, request_id: &str) -> Self {
        Self::for_error(ResponseError::from_service(error, request_id))
    }

    pub fn for_error(ResponseError { message, extensions, .. }: ResponseError) -> Self {
        let status = match extensions.code {
            _ if extensions.trouble.is_some() => StatusCode::SERVICE_UNAVAILABLE,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::Forbidden => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::RateLimited => StatusCode::TOO_MANY_REQUESTS,
            Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        let refusal = Self::new(status, extensions.code, message);
        Self { retry_after: extensions.retry_after, request_id: extensions.request_id, ..refusal }
    }

    pub fn malformed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, Code::BadRequest, message)
    }

    pub fn method(allowed: &'static str, message: &str) -> Self {
        Self { allowed_methods: Some(allowed), ..Self::new(StatusCode::METHOD_NOT_ALLOWED, Code::BadRequest, message) }
    }

    pub fn into_response(self, media_type: MediaType) -> HttpResponse {
        let mut error = ResponseError::new(self.code, self.message);
        error.extensions.retry_after = self.retry_after;
        error.extensions.request_id = self.request_id;
        let body = json(&Response::refused(vec![error]));
        let mut response = respond(self.status, media_type, body, Summary { operation: None, error: Some(self.code) });
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        if let Some(seconds) = self.retry_after {
            response.headers_mut().insert(header::RETRY_AFTER, seconds.into());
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

/// Lets a kept answer be sent without a copy.
struct Text(Arc<Finished>);

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        self.0.json().as_bytes()
    }
}

pub(super) struct Caching<'a> {
    pub cdn_seconds: u64,
    pub keep_compressed: &'a dyn Fn(&Arc<Finished>, Bytes),
}

pub(super) enum Responses {
    One(Response),
    Batch(Vec<Response>),
}

impl Responses {
    pub async fn into_response(
        self,
        caching: Caching<'_>,
        http: &HttpRequest,
        media_type: MediaType,
        operation: Option<String>,
    ) -> HttpResponse {
        let (status, finished, all) = match &self {
            Self::One(one) => (status(one, media_type), one.finished.as_ref(), std::slice::from_ref(one)),
            Self::Batch(responses) => (StatusCode::OK, None, responses.as_slice()),
        };
        let is_get = http.method() != Method::POST;
        let is_held = is_get && finished.is_some_and(|finished| caching::is_held(finished, http.headers()));
        let (status, body) = match (&self, finished) {
            _ if is_held => (StatusCode::NOT_MODIFIED, Bytes::new()),
            (_, Some(finished)) => (status, Bytes::from_owner(Text(finished.clone()))),
            (Self::One(response), None) => (status, json(response)),
            (Self::Batch(responses), None) => (status, json(responses)),
        };
        let errors = || all.iter().flat_map(|response| &response.errors).map(|error| &error.extensions);
        let summary = Summary { operation, error: errors().next().map(|error| error.code) };
        let retry_after = errors().filter_map(|error| error.retry_after).max();

        let mut compressed = None;
        if body.len() >= SMALLEST_COMPRESSED && negotiate::accepts_gzip(http.headers()) {
            compressed = finished.and_then(|finished| finished.compressed()).cloned();
            if compressed.is_none() {
                compressed = compress(&body).await;
                if let Some((finished, text)) = finished.zip(compressed.clone()) {
                    (caching.keep_compressed)(finished, text);
                }
            }
        }
        let is_compressed = compressed.is_some();
        let mut response = respond(status, media_type, compressed.unwrap_or(body), summary);
        let headers = response.headers_mut();
        headers.insert(header::VARY, VARY);
        if let Some(finished) = finished.filter(|_| is_get) {
            caching::describe(finished, caching.cdn_seconds, headers);
        } else if is_get || all.iter().any(|response| response.uncacheable) {
            headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        if all.iter().all(Response::is_from_cache) {
            headers.insert(caching::CACHE_STATUS, HeaderValue::from_static("Deckle; hit"));
        }
        if let Some(change) = all.iter().filter_map(Response::change).max() {
            headers.insert(caching::CHANGE, change.into());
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
    match response.errors.first().map(|error| error.extensions.code) {
        // But proxies, and clients that retry, go by the status alone.
        _ if response.trouble().is_some() => StatusCode::SERVICE_UNAVAILABLE,
        _ if !response.was_refused() => StatusCode::OK,
        Some(Code::RateLimited) => StatusCode::TOO_MANY_REQUESTS,
        _ if media_type == MediaType::Json => StatusCode::OK,
        Some(Code::Unauthenticated) => StatusCode::UNAUTHORIZED,
        Some(Code::Forbidden) => StatusCode::FORBIDDEN,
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
    if body.len() <= LARGEST_COMPRESSED_IN_PLACE {
        return gzip(body).ok();
    }
    let body = body.clone();
    web::block(move || gzip(&body)).await.ok()?.ok()
}

fn gzip(body: &[u8]) -> io::Result<Bytes> {
    let mut encoder = GzEncoder::new(Vec::with_capacity(body.len() / 2), Compression::fast());
    encoder.write_all(body)?;
    // It may be kept, so it gives back the room that it has not used.
    Ok(encoder.finish()?.into_boxed_slice().into())
}
