//! `/graphql`, by the GraphQL-over-HTTP specification.

use std::{panic::AssertUnwindSafe, sync::Arc};

use actix_web::{
    HttpRequest, HttpResponse,
    http::{Method, StatusCode},
    web::{Data, Payload},
};
use deckle_schema::{Engine, Prepared, Request, Response, ResponseError};
use deckle_service::{Client, Cms, Code, Error};
use futures_util::FutureExt;

use super::{
    body,
    metrics::Recorder,
    multipart,
    negotiate::{self, MediaType},
    parameters::{self, Requests},
    proxy,
    reply::{Caching, Refusal, Responses},
    request_log,
    stream::{Streams, events, socket},
};
use crate::settings::LimitSettings;

pub(super) struct Endpoint {
    pub cms: Cms,
    pub engine: Engine,
    pub limits: LimitSettings,
    pub streams: Streams,
    pub trusted_proxies: Vec<String>,
    pub metrics: Arc<Recorder>,
    pub cdn_seconds: u64,
}

pub(super) async fn answer(endpoint: Data<Endpoint>, http: HttpRequest, payload: Payload) -> HttpResponse {
    if socket::is_upgrade(&http) {
        return socket::open(endpoint, &http, payload).unwrap_or_else(Into::into);
    }
    let media_type = MediaType::accepted(http.headers());
    if media_type.is_none() && !negotiate::accepts_events(http.headers()) {
        let message = "Accept application/graphql-response+json, application/json or text/event-stream.";
        return Refusal::new(StatusCode::NOT_ACCEPTABLE, Code::BadRequest, message).into();
    }
    let client = Arc::new(client(&http, &endpoint.trusted_proxies));
    let outcome = Call { endpoint: &endpoint, http: &http, client, operation: None }.answer(payload, media_type).await;
    outcome.unwrap_or_else(|refusal| refusal.into_response(media_type.unwrap_or(MediaType::Json)))
}

/// One HTTP request, which may carry several GraphQL requests.
struct Call<'a> {
    endpoint: &'a Data<Endpoint>,
    http: &'a HttpRequest,
    client: Arc<Client>,
    /// The first operation with a name, for the log.
    operation: Option<String>,
}

impl Call<'_> {
    /// Without a media type, the caller accepts only events.
    async fn answer(mut self, payload: Payload, media_type: Option<MediaType>) -> Result<HttpResponse, Refusal> {
        let requests = self.read(payload).await?;
        if let Some(prepared) = self.subscription(&requests).await {
            return Ok(Box::pin(events::follow(self.endpoint.clone(), prepared, self.client)).await);
        }
        Ok(match (self.run_all(requests).await?, media_type) {
            (responses, Some(media_type)) => {
                let keep_compressed = &|answer: &_, text| self.endpoint.engine.keep_compressed(answer, text);
                let caching = Caching { cdn_seconds: self.endpoint.cdn_seconds, keep_compressed };
                responses.into_response(caching, self.http, media_type, self.operation).await
            }
            (Responses::One(response), None) => events::whole(&[response], self.operation),
            (Responses::Batch(responses), None) => events::whole(&responses, self.operation),
        })
    }

    async fn subscription(&self, requests: &Requests) -> Option<Prepared> {
        let Requests::One(request) = requests else { return None };
        // Some clients accept events with every request, and their queries need not be prepared twice.
        let may_be = self.http.method() != Method::HEAD
            && negotiate::accepts_events(self.http.headers())
            && request.query.contains("subscription");
        self.endpoint.engine.prepare(may_be.then(|| request.clone())?).await.ok().filter(Prepared::is_subscription)
    }

    async fn read(&mut self, payload: Payload) -> Result<Requests, Refusal> {
        let limits = &self.endpoint.limits;
        Ok(match *self.http.method() {
            Method::GET | Method::HEAD => parameters::from_query_string(self.http.query_string())?,
            Method::POST if multipart::is_multipart(self.http.headers()) => {
                Box::pin(multipart::read(self.endpoint, self.http.headers(), payload, &mut self.client)).await?
            }
            Method::POST => {
                let body = body::read(self.http.headers(), payload, limits.body_bytes).await?;
                parameters::from_body(&body, limits)?
            }
            _ => return Err(Refusal::method("GET, HEAD, POST", "Send GraphQL requests by GET or POST.")),
        })
    }

    async fn run_all(&mut self, requests: Requests) -> Result<Responses, Refusal> {
        match requests {
            Requests::One(request) => Ok(Responses::One(self.run_contained(request).await?)),
            Requests::Batch(requests) => {
                let mut responses = Vec::with_capacity(requests.len());
                for (place, request) in requests.into_iter().enumerate() {
                    deckle_service::idempotency::place_in_batch(Arc::make_mut(&mut self.client), place);
                    responses.push(self.run_contained(request).await?);
                }
                Ok(Responses::Batch(responses))
            }
        }
    }

    /// A panic, in an embedder's handler for example, must not hide what the rest of a batch has committed.
    async fn run_contained(&mut self, request: Request) -> Result<Response, Refusal> {
        let outcome = AssertUnwindSafe(self.run(request)).catch_unwind().await;
        let outcome = outcome.unwrap_or_else(|_| {
            let error = ResponseError::from_service(Error::internal("a panic"), &self.client.request_id);
            Ok(Response::refused(vec![error]))
        });
        outcome.inspect(|response| self.endpoint.metrics.answer(response))
    }

    async fn run(&mut self, request: Request) -> Result<Response, Refusal> {
        let engine = &self.endpoint.engine;
        if let Err(errors) = engine.count(&self.client).await {
            return Ok(Response::refused(errors));
        }
        let prepared = engine.prepare(request).await;
        self.endpoint.metrics.operation(prepared.as_ref().ok());
        let prepared = match prepared {
            Ok(prepared) => prepared,
            Err(errors) => return Ok(Box::pin(engine.refuse(errors, &self.client)).await),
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
