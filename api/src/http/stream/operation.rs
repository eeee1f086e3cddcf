//! One query, mutation or subscription on a WebSocket.

use std::{sync::Arc, time::Duration};

use actix_ws::{CloseReason, Session};
use deckle_schema::{Engine, Prepared, Request, ResponseError, Subscription};
use deckle_service::Client;
use serde_json::{Value, json};
use tokio::{sync::OwnedSemaphorePermit, time::timeout};

use super::{
    message::{GOING_AWAY, TRY_LATER, close},
    subscribe,
};
use crate::http::{graphql::Endpoint, metrics::Recorder};

/// The sending half of a socket. An error is the reason to close it.
#[derive(Clone)]
pub(super) struct Outbox {
    pub session: Session,
    pub patience: Duration,
}

impl Outbox {
    pub async fn send(&mut self, message: Value) -> Result<(), CloseReason> {
        within(self.patience, self.session.text(message.to_string())).await
    }
}

pub(super) async fn within<E>(
    patience: Duration,
    sending: impl Future<Output = Result<(), E>>,
) -> Result<(), CloseReason> {
    let sent = timeout(patience, sending).await.map_err(|_| close(TRY_LATER, "The client does not keep up."))?;
    sent.map_err(|_| close(GOING_AWAY, "The connection has ended."))
}

pub(super) enum Operation {
    Single(Engine, Box<Prepared>, Arc<Client>),
    Stream(Box<Subscription>, OwnedSemaphorePermit),
}

pub(super) fn failure(id: &str, errors: &[ResponseError]) -> Value {
    json!({"type": "error", "id": id, "payload": errors})
}

impl Operation {
    /// A subscription has its place in the log once this returns, so it hears of a mutation that is sent after it.
    pub async fn start(endpoint: &Endpoint, request: Request, client: Arc<Client>) -> Result<Self, Vec<ResponseError>> {
        let engine = &endpoint.engine;
        engine.count(&client).await?;
        let prepared = engine.prepare(request).await;
        endpoint.metrics.operation(prepared.as_ref().ok());
        let prepared = match prepared {
            Ok(prepared) => prepared,
            Err(errors) => return Err(engine.refuse(errors, &client).await.errors),
        };
        tracing::info!(
            request_id = client.request_id,
            operation = prepared.operation_name().map(crate::http::request_log::shortened),
            "operation"
        );
        if !prepared.is_subscription() {
            return Ok(Self::Single(engine.clone(), Box::new(prepared), client));
        }
        let (subscription, place) = subscribe(endpoint, prepared, client, None).await?;
        Ok(Self::Stream(Box::new(subscription), place))
    }

    pub fn is_stream(&self) -> bool {
        matches!(self, Self::Stream(..))
    }

    /// Gives the last message, which the socket sends once the id is free again.
    pub async fn run(self, id: String, mut outbox: Outbox, metrics: Arc<Recorder>) -> Result<Value, CloseReason> {
        match self {
            Self::Single(engine, prepared, client) => {
                let response = engine.execute(*prepared, client).await;
                metrics.answer(&response);
                if response.was_refused() {
                    return Ok(failure(&id, &response.errors));
                }
                outbox.send(json!({"type": "next", "id": id, "payload": response})).await?;
                Ok(json!({"type": "complete", "id": id}))
            }
            Self::Stream(mut subscription, _place) => loop {
                let next = subscription.next().await;
                metrics.errors(next.as_ref().map_or_else(|errors| errors, |event| &event.response.errors));
                match next {
                    Ok(event) => outbox.send(json!({"type": "next", "id": id, "payload": event.response})).await?,
                    Err(errors) => return Ok(failure(&id, &errors)),
                }
            },
        }
    }
}
