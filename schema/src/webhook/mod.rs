mod object;

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object};
use deckle_service::{Result, Window, webhook};

use crate::{
    change::ChangeAction,
    engine::cms,
    node::Node,
    scalars::{Ref, patch},
};
use object::{DeliveryState, Webhook, WebhookConnection, WebhookDelivery, WebhookDeliveryConnection, WebhookSecret};

#[derive(Default)]
pub struct Queries;

#[Object(name = "WebhookQueries")]
impl Queries {
    /// The webhooks, oldest first. For admins.
    async fn webhooks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<WebhookConnection>> {
        webhook::list(cms(ctx), &Window::forward(first, after)).await.map(Node::of)
    }

    /// What has been sent to webhooks or is still being tried, latest first. For admins.
    async fn webhook_deliveries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those of the webhook with this id.")] webhook: Option<ID>,
        #[graphql(desc = "Only those in this state.")] state: Option<DeliveryState>,
        #[graphql(desc = "How many: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Node<WebhookDeliveryConnection>> {
        let (id, window) = (webhook.as_ref().map(|id| id.as_str()), Window::forward(first, after));
        webhook::deliveries(cms(ctx), id, state.map(Into::into), &window).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "WebhookMutations")]
impl Mutations {
    /// Adds an address that is sent the changes from now on. For admins.
    async fn create_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Where to send, and what.")] input: WebhookInput,
    ) -> Result<Node<WebhookSecret>> {
        webhook::create(cms(ctx), input.into()).await.map(Node::of)
    }

    /// Changes a webhook. Deliveries that are still being tried go to its new URL. For admins.
    async fn update_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] webhook: ID,
        #[graphql(desc = "What to change.")] input: WebhookChange,
    ) -> Result<Node<Webhook>> {
        webhook::update(cms(ctx), &webhook, input.into()).await.map(Node::of)
    }

    /// Gives a webhook a new secret. For a day, deliveries are signed with the old one too. For admins.
    async fn rotate_webhook_secret(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] webhook: ID,
    ) -> Result<Node<WebhookSecret>> {
        webhook::rotate_secret(cms(ctx), &webhook).await.map(Node::of)
    }

    /// Removes a webhook with its deliveries. For admins.
    async fn delete_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] webhook: ID,
    ) -> Result<Node<Webhook>> {
        webhook::delete(cms(ctx), &webhook).await.map(Node::of)
    }

    /// Sends a delivery's message again, with the same `webhook-id`, and returns the new delivery. One that is still
    /// PENDING is tried at once instead. For admins.
    async fn replay_webhook_delivery(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The delivery's id.")] delivery: ID,
    ) -> Result<Node<WebhookDelivery>> {
        webhook::replay(cms(ctx), &delivery).await.map(Node::of)
    }
}

/// A new webhook.
#[derive(InputObject)]
struct WebhookInput {
    /// What it is for.
    name: String,
    /// An `http` or `https` URL. It must lead to a public address, unless the server's settings allow another.
    url: String,
    /// Only changes in this section and below, and to the sections above it. Without it, all.
    section: Option<Ref>,
    /// Only these kinds of change. Without it, all.
    actions: Option<Vec<ChangeAction>>,
}

/// Changes to a webhook. What is left out stays as it is.
#[derive(InputObject)]
struct WebhookChange {
    /// What it is for.
    name: Option<String>,
    /// Where to send.
    url: Option<String>,
    /// The section to keep to, or null for all.
    section: MaybeUndefined<Ref>,
    /// The kinds of change to send, or null for all.
    actions: MaybeUndefined<Vec<ChangeAction>>,
    /// Nothing is sent while it is true. The changes wait, and are sent afterwards.
    paused: Option<bool>,
}

fn actions(given: Vec<ChangeAction>) -> Vec<deckle_service::Action> {
    given.into_iter().map(Into::into).collect()
}

impl From<WebhookInput> for webhook::WebhookInput {
    fn from(input: WebhookInput) -> Self {
        let (section, actions) = (Some(input.section.map(Into::into)), Some(input.actions.map(actions)));
        Self { name: Some(input.name), url: Some(input.url), section, actions, paused: None }
    }
}

impl From<WebhookChange> for webhook::WebhookInput {
    fn from(input: WebhookChange) -> Self {
        let (section, actions) = (patch(input.section), patch(input.actions.map_value(actions)));
        Self { name: input.name, url: input.url, section, actions, paused: input.paused }
    }
}
