use async_graphql::{Enum, ID, SimpleObject};
use deckle_service::webhook;

use crate::{change::ChangeAction, connection::connection, node::Node, scalars::DateTime};

connection!(
    /// A part of the list of webhooks.
    WebhookConnection<webhook::Webhook, Webhook> {}
);

connection!(
    /// A part of the log of deliveries.
    WebhookDeliveryConnection<webhook::Delivery, WebhookDelivery> {}
);

/// An address that is sent changes once they are committed.
#[derive(SimpleObject)]
pub struct Webhook {
    /// For the mutations that change it.
    id: ID,
    /// What it is for.
    name: String,
    /// Where it sends; null if the server's signing key has changed since it was set.
    url: Option<String>,
    /// The path of the section that it keeps to; null for all.
    section_path: Option<String>,
    /// The kinds of change that it sends; null for all.
    actions: Option<Vec<ChangeAction>>,
    /// Whether its changes are being held back. A receiver that answers 410 pauses it.
    paused: bool,
    /// When it was created.
    created_at: DateTime,
}

impl From<webhook::Webhook> for Webhook {
    fn from(webhook::Webhook { id, name, url, section_path, actions, paused, created_at }: webhook::Webhook) -> Self {
        let actions = actions.map(|actions| actions.into_iter().map(Into::into).collect());
        Self { id: id.into(), name, url, section_path, actions, paused, created_at: DateTime(created_at) }
    }
}

/// A webhook with the secret that has just been made for it.
#[derive(SimpleObject)]
pub struct WebhookSecret {
    /// `whsec_…`, for a Standard Webhooks library to verify deliveries with. It is shown only this once.
    secret: String,
    /// The webhook.
    webhook: Node<Webhook>,
}

impl From<(webhook::Webhook, String)> for WebhookSecret {
    fn from((webhook, secret): (webhook::Webhook, String)) -> Self {
        Self { secret, webhook: Node::of(webhook) }
    }
}

/// One message to a webhook.
#[derive(SimpleObject)]
pub struct WebhookDelivery {
    /// For `replayWebhookDelivery`.
    id: ID,
    /// The id of its webhook.
    webhook_id: ID,
    /// The header `webhook-id`, which is the same in every attempt and replay.
    message_id: String,
    /// The JSON that is sent, exactly.
    body: String,
    /// How far it has come.
    state: DeliveryState,
    /// The attempts so far, oldest first.
    attempts: Vec<Node<DeliveryAttempt>>,
    /// When it is tried next; null unless it is PENDING.
    next_attempt_at: Option<DateTime>,
    /// When it was made.
    created_at: DateTime,
}

impl From<webhook::Delivery> for WebhookDelivery {
    fn from(delivery: webhook::Delivery) -> Self {
        Self {
            id: delivery.id.into(),
            webhook_id: delivery.webhook_id.into(),
            message_id: delivery.message_id,
            body: delivery.body,
            state: delivery.state.into(),
            attempts: Node::all(delivery.attempts),
            next_attempt_at: delivery.next_attempt_at.map(DateTime),
            created_at: DateTime(delivery.created_at),
        }
    }
}

/// One try at sending a delivery.
#[derive(SimpleObject)]
pub struct DeliveryAttempt {
    /// When it began.
    at: DateTime,
    /// The HTTP status of the answer; null if none came.
    status: Option<u16>,
    /// Why it failed, or the start of the receiver's refusal; null if it succeeded.
    error: Option<String>,
    /// How long it took.
    milliseconds: u32,
}

impl From<webhook::Attempt> for DeliveryAttempt {
    fn from(webhook::Attempt { at, status, error, milliseconds }: webhook::Attempt) -> Self {
        Self { at: DateTime(at), status, error, milliseconds }
    }
}

/// How far a delivery has come.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "webhook::State")]
pub enum DeliveryState {
    /// It is being sent, or waits for its next attempt.
    Pending,
    /// The receiver answered with a status from 200 to 299.
    Delivered,
    /// Every attempt failed. It can be replayed.
    Failed,
}
