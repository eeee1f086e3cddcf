//! Runs a subscription. Each step through the log is a request of its own, with the rights of that moment.

use std::{collections::VecDeque, sync::Arc};

use async_graphql::Data;
use deckle_service::{
    Client, Code, Context, Error, Result,
    change::{self, Follower},
    plugin::Visit,
};

use super::{Engine, Prepared};
use crate::{Response, ResponseError, subscription};

/// Reads the log only as fast as its events are taken, so a slow client costs no memory.
pub struct Subscription {
    engine: Engine,
    prepared: Prepared,
    client: Arc<Client>,
    follower: Follower,
    start: String,
    ready: VecDeque<Event>,
}

pub struct Event {
    /// Where to go on after it.
    pub cursor: String,
    pub response: Response,
}

impl Engine {
    /// `resume` is a cursor that takes the place of the argument `after`.
    pub async fn subscribe(
        &self,
        prepared: Prepared,
        client: Arc<Client>,
        resume: Option<String>,
    ) -> Result<Subscription, Vec<ResponseError>> {
        let visit = self.cms.visit(client.clone());
        let started = async {
            let field = prepared.checked.root_fields().next().filter(|_| prepared.is_subscription());
            let mut interest = subscription::interest(&field.ok_or_else(|| Error::internal("not a subscription"))?)?;
            interest.after = resume.or(interest.after);
            let ctx = self.snapshot(&visit).await?;
            prepared.admit(Some(&ctx))?;
            let follower = Follower::start(&ctx, interest).await?;
            Ok((follower.cursor(&ctx)?, follower))
        };
        let started = started.await.map_err(|error| refusal(error, &client));
        let (start, follower) = self.conclude(&visit, started).await?;
        Ok(Subscription { engine: self.clone(), prepared, client, follower, start, ready: VecDeque::new() })
    }

    async fn snapshot(&self, visit: &Arc<Visit>) -> Result<Context> {
        visit.begin(false).await?;
        self.cms.read(visit.clone()).await
    }

    async fn conclude<T>(
        &self,
        visit: &Arc<Visit>,
        mut outcome: Result<T, Vec<ResponseError>>,
    ) -> Result<T, Vec<ResponseError>> {
        if let Err(errors) = &mut outcome {
            if let Some(error) = errors.first_mut()
                && let Some(message) = visit.abort(error.extensions.code, &error.message, false).await
            {
                error.message = message;
            }
            self.translate(errors, visit.client()).await;
        }
        visit.close(outcome.is_err()).await;
        outcome
    }
}

fn refusal(error: Error, client: &Client) -> Vec<ResponseError> {
    vec![ResponseError::from_service(error, &client.request_id)]
}

/// The answer to a subscription that came by a transport which can give only one.
pub(super) fn needs_stream() -> Vec<ResponseError> {
    let message = "A subscription needs a WebSocket, or the header `Accept: text/event-stream`.";
    vec![ResponseError::new(Code::BadRequest, message)]
}

impl Subscription {
    /// The cursor that it started from.
    pub fn start(&self) -> &str {
        &self.start
    }

    /// Waits for an event. Errors end the subscription, and so does dropping the future.
    pub async fn next(&mut self) -> Result<Event, Vec<ResponseError>> {
        let engine = self.engine.clone();
        loop {
            if let Some(mut event) = self.ready.pop_front() {
                engine.translate(&mut event.response.errors, &self.client).await;
                return Ok(event);
            }
            let turn = change::wait_beyond(&engine.cms, self.follower.position()).await;
            let _turn = turn.map_err(|error| refusal(error, &self.client))?;
            let visit = engine.cms.visit(self.client.clone());
            let outcome = self.step(&visit).await;
            engine.conclude(&visit, outcome).await?;
        }
    }

    async fn step(&mut self, visit: &Arc<Visit>) -> Result<(), Vec<ResponseError>> {
        let refuse = |error| refusal(error, visit.client());
        let ctx = Arc::new(self.engine.snapshot(visit).await.map_err(refuse)?);
        if self.prepared.served.version != ctx.model().version {
            let served = self.engine.shared.schemas.of(&self.engine.cms, &ctx.model()).map_err(refuse)?;
            self.prepared = Prepared::new(served, &self.prepared.request)?;
        }
        let Prepared { checked, served, .. } = &self.prepared;
        for event in self.follower.step(&ctx).await.map_err(refuse)? {
            let (cursor, mut data) = (event.cursor(), Data::default());
            data.insert(event);
            data.insert(ctx.clone());
            if !served.middleware.is_empty() {
                data.insert(served.middleware.clone());
            }
            let mut response = served.executor.execute(checked, data, &visit.client().request_id).await;
            let diagnostics = visit.take_diagnostics();
            if !diagnostics.is_empty() {
                response.extensions.insert("diagnostics".into(), serde_json::json!(diagnostics));
            }
            self.ready.push_back(Event { cursor, response });
        }
        Ok(())
    }
}
