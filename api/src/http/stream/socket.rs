//! `/graphql` as a WebSocket that speaks graphql-transport-ws.

use std::{collections::HashMap, sync::Arc, time::Duration};

use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header},
    web::{Data, Payload},
};
use actix_ws::{AggregatedMessage, AggregatedMessageStream, CloseReason, ProtocolError};
use deckle_schema::{Request, ResponseError};
use deckle_service::{Client, Code};
use serde_json::{Map, Value, json};
use tokio::{
    task::{self, AbortHandle, JoinError, JoinSet},
    time::{Instant, interval_at, sleep},
};

use super::{
    HEARTBEAT,
    message::{self, Incoming, PROTOCOL, close},
    operation::{Operation, Outbox, failure, within},
};
use crate::{
    http::{
        graphql::{Endpoint, client},
        reply::Refusal,
        request_log,
    },
    settings::Origins,
};

type Step<T = ()> = Result<T, CloseReason>;

pub fn is_upgrade(http: &HttpRequest) -> bool {
    http.headers().get(header::UPGRADE).is_some_and(|it| it.as_bytes().eq_ignore_ascii_case(b"websocket"))
}

/// Browsers apply no CORS to sockets and send cookies with them, so another site's is held to CORS's rules here.
fn admit(client: &mut Client, origins: &Origins) -> Result<(), Refusal> {
    // It belongs to one request, and a socket carries many.
    client.headers.retain(|(name, _)| name != "idempotency-key");
    let Some(origin) = client.header("origin") else { return Ok(()) };
    if origin.split_once("://").map(|(_, host)| host) == client.header("host") {
        return Ok(());
    }
    if matches!(origins, Origins::Only(allowed) if !allowed.iter().any(|one| one == origin)) {
        return Err(Refusal::new(StatusCode::FORBIDDEN, Code::Forbidden, "This origin is not in cors.origins."));
    }
    client.headers.retain(|(name, _)| matches!(name.as_str(), "accept-language" | "host" | "origin" | "user-agent"));
    Ok(())
}

pub fn open(endpoint: Data<Endpoint>, http: &HttpRequest, payload: Payload) -> Result<HttpResponse, Refusal> {
    let mut client = client(http, &endpoint.trusted_proxies);
    admit(&mut client, &endpoint.streams.origins)?;
    let (response, session, frames) = actix_ws::handle_with_protocols(http, payload, &[PROTOCOL])
        .map_err(|error| Refusal::malformed(error.to_string()))?;
    let limits = &endpoint.limits;
    let frames = frames.max_frame_size(limits.socket_message_bytes).aggregate_continuations();
    let messages = frames.max_continuation_size(limits.socket_message_bytes);
    let outbox = Outbox { session, patience: Duration::from_secs(limits.stalled_seconds) };
    let is_agreed = response.headers().contains_key(header::SEC_WEBSOCKET_PROTOCOL);
    let mut socket =
        Socket { endpoint, client, is_initialised: false, outbox, tasks: JoinSet::new(), running: HashMap::new() };
    actix_web::rt::spawn(async move {
        let reason = if is_agreed {
            socket.serve(messages).await
        } else {
            close(message::WRONG_PROTOCOL, format!("Ask for the subprotocol {PROTOCOL}."))
        };
        let Socket { outbox, tasks, .. } = socket;
        drop(tasks);
        let _ = within(outbox.patience, outbox.session.close(Some(reason))).await;
    });
    Ok(response)
}

struct Running {
    task: AbortHandle,
    is_stream: bool,
}

struct Socket {
    endpoint: Data<Endpoint>,
    client: Client,
    is_initialised: bool,
    outbox: Outbox,
    tasks: JoinSet<Step<Value>>,
    /// By the id that the client gave.
    running: HashMap<String, Running>,
}

impl Socket {
    async fn serve(&mut self, mut messages: AggregatedMessageStream) -> CloseReason {
        let streams = self.endpoint.streams.clone();
        let mut init_deadline = std::pin::pin!(sleep(Duration::from_secs(self.endpoint.limits.socket_init_seconds)));
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        loop {
            let step = tokio::select! {
                received = messages.recv() => self.receive(received).await,
                Some(ended) = self.tasks.join_next_with_id() => self.finish(ended).await,
                _ = heartbeat.tick() => within(self.outbox.patience, self.outbox.session.ping(b"")).await,
                () = &mut init_deadline, if !self.is_initialised => {
                    Err(close(message::INIT_TIMEOUT, "No connection_init came within limits.socket_init_seconds."))
                }
                () = streams.stopped() => Err(self.wind_down().await),
            };
            if let Err(reason) = step {
                return reason;
            }
        }
    }

    /// Queries and mutations get their answers, as they would over HTTP.
    async fn wind_down(&mut self) -> CloseReason {
        self.running.values().filter(|running| running.is_stream).for_each(|running| running.task.abort());
        while let Some(ended) = self.tasks.join_next_with_id().await {
            if let Err(reason) = self.finish(ended).await {
                return reason;
            }
        }
        close(message::GOING_AWAY, "The server is stopping.")
    }

    async fn finish(&mut self, ended: Result<(task::Id, Step<Value>), JoinError>) -> Step {
        let (task, last) = match ended {
            Ok(ended) => ended,
            Err(error) if error.is_cancelled() => return Ok(()),
            Err(_) => return Err(close(message::INTERNAL, "Internal error.")),
        };
        let (last, before) = (last?, self.running.len());
        self.running.retain(|_, running| running.task.id() != task);
        // Else the client has completed it meanwhile, and may be using its id again.
        if self.running.len() < before { self.outbox.send(last).await } else { Ok(()) }
    }

    async fn receive(&mut self, received: Option<Result<AggregatedMessage, ProtocolError>>) -> Step {
        let text = match received {
            Some(Ok(AggregatedMessage::Text(text))) => text,
            Some(Ok(AggregatedMessage::Ping(bytes))) => {
                return within(self.outbox.patience, self.outbox.session.pong(&bytes)).await;
            }
            Some(Ok(AggregatedMessage::Pong(_))) => return Ok(()),
            Some(Ok(AggregatedMessage::Close(Some(reason)))) => return Err(reason),
            None | Some(Ok(AggregatedMessage::Close(None))) => return Err(actix_ws::CloseCode::Normal.into()),
            // The library tells a message in too many parts from other faults only by its text.
            Some(Err(error)) if matches!(error, ProtocolError::Overflow) || error.to_string().contains("size") => {
                return Err(close(message::TOO_LARGE, "The message is larger than limits.socket_message_bytes."));
            }
            Some(_) => return Err(close(message::BAD_MESSAGE, "Send each message as text.")),
        };
        match Incoming::parse(&text)? {
            Incoming::ConnectionInit { payload } => self.initialise(&payload.unwrap_or_default()).await,
            Incoming::Ping => self.outbox.send(json!({"type": "pong"})).await,
            Incoming::Pong => Ok(()),
            Incoming::Subscribe { id, payload } => self.start(message::request(&id, payload)?, id).await,
            Incoming::Complete { id } => {
                if let Some(running) = self.running.remove(&id) {
                    running.task.abort();
                }
                Ok(())
            }
        }
    }

    async fn initialise(&mut self, payload: &Map<String, Value>) -> Step {
        if std::mem::replace(&mut self.is_initialised, true) {
            return Err(close(message::INITIALISED_TWICE, "Too many initialisation requests."));
        }
        let given = message::headers(payload)?;
        self.client.headers.retain(|(name, _)| given.iter().all(|(replacement, _)| replacement != name));
        self.client.headers.extend(given);

        // The smallest request tries the credentials, and whatever handlers make of them.
        let engine = &self.endpoint.engine;
        let errors = match engine.prepare(Request { query: "{__typename}".into(), ..Request::default() }).await {
            Ok(prepared) => engine.execute(prepared, Arc::new(self.client.clone())).await.errors,
            Err(errors) => errors,
        };
        match errors.into_iter().next() {
            None => self.outbox.send(json!({"type": "connection_ack"})).await,
            Some(error) if error.extensions.trouble.is_some() => Err(close(message::TRY_LATER, error.message)),
            Some(error) if error.extensions.code == Code::Internal => Err(close(message::INTERNAL, error.message)),
            Some(error) => Err(close(message::FORBIDDEN, error.message)),
        }
    }

    async fn start(&mut self, request: Request, id: String) -> Step {
        if !self.is_initialised {
            return Err(close(message::NOT_INITIALISED, "Send connection_init first."));
        }
        if self.running.contains_key(&id) {
            return Err(close(message::ID_IN_USE, format!("Subscriber for {id} already exists")));
        }
        let limit = self.endpoint.limits.socket_operations;
        if self.running.len() >= limit {
            let message = format!("The socket has too many operations: limits.socket_operations is {limit}.");
            return self.outbox.send(failure(&id, &[ResponseError::new(Code::LimitExceeded, message)])).await;
        }
        let mut client = self.client.clone();
        client.request_id = request_log::new_id();
        match Operation::start(&self.endpoint, request, Arc::new(client)).await {
            Ok(operation) => {
                let is_stream = operation.is_stream();
                let task =
                    self.tasks.spawn(operation.run(id.clone(), self.outbox.clone(), self.endpoint.metrics.clone()));
                self.running.insert(id, Running { task, is_stream });
                Ok(())
            }
            Err(errors) => {
                self.endpoint.metrics.errors(&errors);
                self.outbox.send(failure(&id, &errors)).await
            }
        }
    }
}
