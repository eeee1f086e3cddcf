//! GraphQL over server-sent events, with a connection for each operation.

use std::{convert::Infallible, sync::Arc, time::Duration};

use actix_web::{
    HttpResponse, HttpResponseBuilder,
    http::header,
    web::{Bytes, Data},
};
use deckle_schema::{Prepared, Response, Subscription};
use deckle_service::Client;
use futures_util::stream;
use tokio::{sync::mpsc, time::timeout};

use super::{HEARTBEAT, subscribe};
use crate::http::{graphql::Endpoint, metrics::Recorder, request_log::Summary};

const COMPLETE: &str = "event: complete\ndata:\n\n";

/// JSON holds no line break, so it is one `data` line.
fn next(response: &Response) -> String {
    format!("event: next\ndata: {}\n\n", serde_json::json!(response))
}

fn head(summary: Summary) -> HttpResponseBuilder {
    let mut response = HttpResponse::Ok();
    response
        .content_type("text/event-stream; charset=utf-8")
        // A proxy that compressed or buffered the stream would hold events back.
        .insert_header((header::CACHE_CONTROL, "no-store, no-transform"))
        .insert_header(("x-accel-buffering", "no"))
        .extensions_mut()
        .insert(summary);
    response
}

/// Answers that are there already.
pub fn whole(responses: &[Response], operation: Option<String>) -> HttpResponse {
    let errors = || responses.iter().flat_map(|response| &response.errors).map(|error| &error.extensions);
    let mut head = head(Summary { operation, error: errors().next().map(|error| error.code) });
    if let Some(seconds) = errors().filter_map(|error| error.retry_after).max() {
        head.insert_header((header::RETRY_AFTER, seconds));
    }
    head.body(responses.iter().map(next).collect::<String>() + COMPLETE)
}

pub async fn follow(endpoint: Data<Endpoint>, prepared: Prepared, client: Arc<Client>) -> HttpResponse {
    let operation = prepared.operation_name().map(str::to_owned);
    endpoint.metrics.operation(Some(&prepared));
    let resume = client.header("last-event-id").filter(|id| !id.is_empty()).map(str::to_owned);
    let started = async {
        endpoint.engine.count(&client).await?;
        subscribe(&endpoint, prepared, client, resume).await
    };
    let (subscription, place) = match started.await {
        Ok(started) => started,
        Err(errors) => {
            endpoint.metrics.errors(&errors);
            return whole(&[Response::refused(errors)], operation);
        }
    };
    // A task of its own, since a body that is not being polled must not be left holding a snapshot.
    let (sender, receiver) = mpsc::channel(1);
    actix_web::rt::spawn(async move {
        let _place = place;
        let patience = Duration::from_secs(endpoint.limits.stalled_seconds);
        // Without `complete`, the end of the stream tells the client to come back.
        tokio::select! {
            () = pump(subscription, &sender, patience, &endpoint.metrics) => {}
            () = sender.closed() => {}
            () = endpoint.streams.stopped() => {}
        }
    });
    let body = stream::unfold(receiver, |mut receiver| async move {
        let text = timeout(HEARTBEAT, receiver.recv()).await.unwrap_or_else(|_| Some(":\n\n".into()))?;
        Some((Ok::<_, Infallible>(Bytes::from(text)), receiver))
    });
    head(Summary { operation, error: None }).streaming(body)
}

async fn pump(mut subscription: Subscription, sender: &mpsc::Sender<String>, patience: Duration, metrics: &Recorder) {
    // An id alone is no event, but lets a client resume that is cut off before its first.
    let mut text = format!("id: {}\n\n", subscription.start());
    while sender.send_timeout(text, patience).await.is_ok() {
        text = match subscription.next().await {
            Ok(event) => {
                metrics.errors(&event.response.errors);
                format!("id: {}\n{}", event.cursor, next(&event.response))
            }
            Err(errors) => {
                metrics.errors(&errors);
                return drop(sender.send_timeout(next(&Response::refused(errors)) + COMPLETE, patience).await);
            }
        };
    }
}
