//! Gives each request an id and one line in the log.

use std::{
    hash::{BuildHasher, RandomState},
    net::IpAddr,
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use actix_web::{
    Error, HttpMessage, HttpRequest,
    body::{BoxBody, MessageBody},
    dev::{ServiceRequest, ServiceResponse},
    http::{
        Method, Uri,
        header::{HeaderName, HeaderValue},
    },
    middleware::Next,
    web::Data,
};
use deckle_service::Code;
use tracing::field;

use super::{graphql::Endpoint, reply::Refusal};

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const LONGEST_ID: usize = 64;
const LONGEST_LOGGED_TEXT: usize = 200;

#[derive(Clone)]
struct RequestId(HeaderValue);

impl RequestId {
    /// The caller's own id is kept only if it is safe to repeat in the log and in messages.
    fn for_request(request: &ServiceRequest) -> Self {
        let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
        match request.headers().get(REQUEST_ID) {
            Some(id) if (1..=LONGEST_ID).contains(&id.len()) && id.as_bytes().iter().all(plain) => Self(id.clone()),
            _ => Self::generate(),
        }
    }

    /// A keyed hash of a counter, which needs no system call and does not tell callers how busy the server is.
    fn generate() -> Self {
        static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let id = format!("{:016x}", KEY.hash_one(COUNT.fetch_add(1, Ordering::Relaxed)));
        Self(HeaderValue::try_from(id).expect("hexadecimal digits are a valid header"))
    }

    fn as_str(&self) -> &str {
        self.0.to_str().unwrap_or_default()
    }
}

/// For an operation on a socket, which is a request of its own.
pub(super) fn new_id() -> String {
    RequestId::generate().as_str().to_owned()
}

pub(super) fn request_id(request: &HttpRequest) -> String {
    request.extensions().get::<RequestId>().map(|id| id.as_str().to_owned()).unwrap_or_default()
}

/// What a handler adds to the line, by leaving it in its response's extensions.
#[derive(Default)]
pub(super) struct Summary {
    pub operation: Option<String>,
    /// The code of the first error.
    pub error: Option<Code>,
}

/// Written when dropped, so that a request whose client went away is logged too, without a status.
struct Line {
    id: RequestId,
    method: Method,
    uri: Uri,
    address: Option<IpAddr>,
    started: Instant,
    status: Option<u16>,
    summary: Summary,
    endpoint: Option<Data<Endpoint>>,
}

impl Drop for Line {
    fn drop(&mut self) {
        let elapsed = self.started.elapsed();
        if let Some(endpoint) = &self.endpoint {
            endpoint.metrics.request(self.uri.path(), self.status, elapsed);
        }
        // Through serde, to be spelt as clients see it.
        let error = self.summary.error.and_then(|code| serde_json::to_value(code).ok());
        tracing::info!(
            request_id = self.id.as_str(),
            method = shortened(self.method.as_str()),
            path = shortened(self.uri.path()),
            status = self.status,
            operation = self.summary.operation.as_deref().map(shortened),
            error = error.as_ref().and_then(|code| code.as_str()),
            ms = elapsed.as_micros() as f64 / 1000.0,
            address = self.address.map(field::display),
            "request"
        );
    }
}

pub(super) fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_LOGGED_TEXT)]
}

pub(super) async fn record(
    request: ServiceRequest,
    next: Next<impl MessageBody + 'static>,
) -> Result<ServiceResponse<BoxBody>, Error> {
    let mut line = Line {
        id: RequestId::for_request(&request),
        method: request.method().clone(),
        uri: request.uri().clone(),
        address: request.peer_addr().map(|peer| peer.ip().to_canonical()),
        started: Instant::now(),
        status: None,
        summary: Summary::default(),
        endpoint: request.app_data().cloned(),
    };
    request.extensions_mut().insert(line.id.clone());

    let response = next.call(request).await?;
    // actix answers its own errors, such as a refused preflight, in plain text.
    let mut response = match response.response().error().map(ToString::to_string) {
        Some(message) => {
            let refusal = Refusal::new(response.status(), Code::BadRequest, message);
            response.into_response(refusal.into())
        }
        None => response.map_into_boxed_body(),
    };
    line.status = Some(response.status().as_u16());
    line.summary = response.response_mut().extensions_mut().remove().unwrap_or_default();
    response.headers_mut().insert(REQUEST_ID, line.id.0.clone());
    Ok(response)
}
