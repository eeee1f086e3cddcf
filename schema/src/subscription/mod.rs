//! The root of subscriptions. The engine follows the change log, and runs the root's one field once for each event.

mod live;

use std::{borrow::Cow, pin::Pin};

use async_graphql::{
    ContainerType, Context, InputType, Object, OutputType, Response, SubscriptionType, Value, registry::Registry,
};
use deckle_service::{
    Error, Result,
    change::{Event, Interest},
};
use futures_util::{Stream, stream};

use crate::{
    change::{Change, ChangeAction},
    execution::RootField,
    node::Node,
    scalars::Ref,
};
use live::LiveChange;
pub use live::Queries;

pub struct Subscription;

/// What can be followed, over a WebSocket (graphql-transport-ws) or as server-sent events.
#[Object]
#[allow(unused_variables, reason = "the arguments are read once, by `interest`")]
impl Subscription {
    /// The change log within the caller's keys, as the query `changes` shows it, from now on.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Starts after this cursor of the query `changes`, or this number.")] after: Option<String>,
        #[graphql(desc = "Only changes in this section and below, and to the sections above it.")] section: Option<Ref>,
        #[graphql(desc = "Only these kinds of change.")] actions: Option<Vec<ChangeAction>>,
    ) -> Result<Node<Change>> {
        match ctx.data_unchecked::<Event>() {
            Event::Logged(change) => Ok(Node::of(change.clone())),
            Event::Live(_) => Err(Error::internal("an event of another subscription")),
        }
    }

    /// What changes among the live pages and the sections that the caller may read, from now on. It needs no login.
    async fn live_changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Starts after this `cursor` of an event, or `liveCursor`.")] after: Option<String>,
        #[graphql(desc = "Only changes in this section and below, and to the sections above it.")] section: Option<Ref>,
    ) -> Result<Node<LiveChange>> {
        match ctx.data_unchecked::<Event>() {
            Event::Live(change) => Ok(Node::of(change.clone())),
            Event::Logged(_) => Err(Error::internal("an event of another subscription")),
        }
    }
}

pub fn interest(field: &RootField<'_>) -> Result<Interest> {
    fn argument<T: InputType>(field: &RootField<'_>, name: &str) -> Result<Option<T>> {
        InputType::parse(field.argument(name)).map_err(|_| Error::invalid(name, "is not a valid value"))
    }
    let actions = argument::<Vec<ChangeAction>>(field, "actions")?;
    Ok(Interest {
        is_live: field.name() == "liveChanges",
        after: argument(field, "after")?,
        section: argument::<Ref>(field, "section")?.map(Into::into),
        actions: actions.map(|actions| actions.into_iter().map(Into::into).collect()),
    })
}

/// A stream of one answer, so that each event is resolved like a query: in its own snapshot, and with middleware.
impl SubscriptionType for Node<Subscription> {
    fn type_name() -> Cow<'static, str> {
        <Self as OutputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        <Self as OutputType>::create_type_info(registry)
    }

    fn create_field_stream<'a>(
        &'a self,
        ctx: &'a Context<'_>,
    ) -> Option<Pin<Box<dyn Stream<Item = Response> + Send + 'a>>> {
        Some(Box::pin(stream::once(async move {
            let key = ctx.item.node.response_key().node.clone();
            let mut response = match self.resolve_field(ctx).await {
                Ok(value) => Response::new(Value::Object([(key, value.unwrap_or_default())].into())),
                Err(error) => Response::from_errors(vec![error]),
            };
            response
                .errors
                .extend(ctx.query_env.errors.lock().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default());
            response
        })))
    }
}
