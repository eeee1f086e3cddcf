//! `/graphql`, by the GraphQL-over-HTTP specification.

use std::{panic::AssertUnwindSafe, sync::Arc};

use actix_web::{
    HttpRequest, HttpResponse,
    http::{Method, StatusCode},
    web::{Data, Payload},
};
use deckle_schema::{Engine, Request, Response, ResponseError};
use deckle_service::{Client, Cms, Code, Error};
use futures_util::FutureExt;

use super::{
    body, multipart,
    negotiate::{self, MediaType},
    parameters::{self, Requests},
    proxy,
    reply::{Refusal, Responses},
    request_log,
};
use crate::settings::LimitSettings;

pub(super) struct Endpoint {
    pub cms: Cms,
    pub engine: Engine,
    pub limits: LimitSettings,
    pub trusted_proxies: Vec<String>,
}

pub(super) async fn answer(endpoint: Data<Endpoint>, http: HttpRequest, payload: Payload) -> HttpResponse {
    let Some(media_type) = MediaType::accepted(http.headers()) else {
        let message = "Accept application/graphql-response+json or application/json.";
        return Refusal::new(StatusCode::NOT_ACCEPTABLE, Code::BadRequest, message).into();
    };
    let client = Arc::new(client(&http, &endpoint.trusted_proxies));
    let mut call = Call { endpoint: &endpoint, http: &http, client, operation: None };
    match call.run_all(payload).await {
        Ok(responses) => {
            responses.into_response(media_type, negotiate::accepts_gzip(http.headers()), call.operation).await
        }
        Err(refusal) => refusal.into_response(media_type),
    }
}

/// One HTTP request, which may carry several GraphQL requests.
struct Call<'a> {
    endpoint: &'a Endpoint,
    http: &'a HttpRequest,
    client: Arc<Client>,
    /// The first operation with a name, for the log.
    operation: Option<String>,
}

impl Call<'_> {
    async fn run_all(&mut self, payload: Payload) -> Result<Responses, Refusal> {
        let limits = &self.endpoint.limits;
        let requests = match *self.http.method() {
            Method::GET | Method::HEAD => parameters::from_query_string(self.http.query_string())?,
            Method::POST if multipart::is_multipart(self.http.headers()) => {
                multipart::read(self.endpoint, self.http.headers(), payload, &mut self.client).await?
            }
            Method::POST => {
                let body = body::read(self.http.headers(), payload, limits.body_bytes).await?;
                parameters::from_body(&body, limits.batch)?
            }
            _ => return Err(Refusal::method("GET, HEAD, POST", "Send GraphQL requests by GET or POST.")),
        };
        match requests {
            Requests::One(request) => Ok(Responses::One(self.run_contained(request).await?)),
            Requests::Batch(requests) => {
                let mut responses = Vec::with_capacity(requests.len());
                for request in requests {
                    responses.push(self.run_contained(request).await?);
                }
                Ok(Responses::Batch(responses))
            }
        }
    }

    /// A panic, in an embedder's handler for example, must not hide what the rest of a batch has committed.
    async fn run_contained(&mut self, request: Request) -> Result<Response, Refusal> {
        let outcome = AssertUnwindSafe(self.run(request)).catch_unwind().await;
        outcome.unwrap_or_else(|_| {
            let error = ResponseError::from_service(Error::internal("a panic"), &self.client.request_id);
            Ok(Response::refused(vec![error]))
        })
    }

    async fn run(&mut self, request: Request) -> Result<Response, Refusal> {
        let engine = &self.endpoint.engine;
        let prepared = match engine.prepare(request).await {
            Ok(prepared) => prepared,
            Err(errors) => return Ok(engine.refuse(errors, &self.client).await),
        };
        if prepared.is_mutation() && self.http.method() != Method::POST {
            return Err(Refusal::method("POST", "Send mutations by POST."));
        }
        if self.operation.is_none() {
            self.operation = prepared.operation_name().map(str::to_owned);
        }
        Ok(engine.execute(prepared, self.client.clone()).await)
    }
}

pub(super) fn client(http: &HttpRequest, trusted_proxies: &[String]) -> Client {
    // A header that is not text is kept: dropping a garbled token would make its sender anonymous without a word.
    let headers = http.headers().iter();
    let headers = headers.map(|(name, value)| (name.as_str().into(), String::from_utf8_lossy(value.as_bytes()).into()));
    Client::new(request_log::request_id(http), proxy::caller_address(http, trusted_proxies), headers.collect())
}
