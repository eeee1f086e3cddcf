//! Runs a request in its transaction.

use std::sync::Arc;

use async_graphql::{Data, EmptySubscription, Schema, Value};
use deckle_service::{Client, Cms, Code, Context, Error, Result};

use crate::{
    Limits, Prepared, Request, Response, ResponseError,
    execution::Executor,
    node::Node,
    passwords,
    root::{Mutation, Query},
};

#[derive(Clone)]
pub struct Engine {
    cms: Cms,
    executor: Arc<Executor<Node<Query>, Node<Mutation>>>,
}

fn executor(limits: Limits) -> Executor<Node<Query>, Node<Mutation>> {
    Executor::new(Schema::build(Node(Query::default()), Node(Mutation::default()), EmptySubscription), limits)
}

/// The schema in GraphQL's own language.
pub fn sdl() -> String {
    executor(Limits::default()).sdl()
}

impl Engine {
    pub fn new(cms: Cms, limits: Limits) -> Self {
        Self { cms, executor: Arc::new(executor(limits)) }
    }

    /// Makes every check that needs no database. Nothing has run when this fails.
    pub fn prepare(&self, request: Request) -> Result<Prepared, Vec<ResponseError>> {
        self.executor.prepare(request)
    }

    /// A mutation is answered only after its commit.
    pub async fn execute(&self, prepared: Prepared, client: Arc<Client>) -> Response {
        let outcome = if prepared.is_mutation() {
            // A task of its own, so that a client who hangs up cannot cut a commit or a failed login's count short.
            let task = tokio::spawn(self.clone().mutate(prepared, client.clone()));
            task.await.unwrap_or_else(|error| Err(Error::internal(error)))
        } else {
            self.query(prepared, client.clone()).await
        };
        outcome.unwrap_or_else(|error| {
            let data = (error.code != Code::Unauthenticated).then_some(Value::Null);
            Response { data, ..Response::refused(vec![ResponseError::from_service(error, &client.request_id)]) }
        })
    }

    async fn query(&self, prepared: Prepared, client: Arc<Client>) -> Result<Response> {
        Ok(self.resolve(prepared, self.cms.read(client).await?).await?.0)
    }

    async fn mutate(self, prepared: Prepared, mut client: Arc<Client>) -> Result<Response> {
        // Clients attach their token to every request, also to the one that replaces it once it has expired.
        if prepared.root_fields().all(|field| matches!(field.name(), "login" | "refreshSession" | "__typename")) {
            Arc::make_mut(&mut client).headers.retain(|(name, _)| name != "authorization");
        }
        let passwords = self.cms.prepare_passwords(&client, &passwords::work(&prepared)).await?;
        let (mut response, ctx) = self.resolve(prepared, self.cms.write(client, passwords).await?).await?;
        if response.errors.is_empty() {
            ctx.commit().await?;
        } else {
            // They would tell of changes that are now undone.
            response.extensions.remove("diagnostics");
            ctx.roll_back().await?;
        }
        Ok(response)
    }

    async fn resolve(&self, prepared: Prepared, ctx: Context) -> Result<(Response, Context)> {
        let ctx = Arc::new(ctx);
        let mut data = Data::default();
        data.insert(ctx.clone());
        let mut response = self.executor.execute(prepared, data, &ctx.client().request_id).await;
        let diagnostics = ctx.take_diagnostics();
        if !diagnostics.is_empty() {
            let diagnostics = serde_json::to_value(diagnostics).map_err(Error::internal)?;
            response.extensions.insert("diagnostics".into(), diagnostics);
        }
        Ok((response, Arc::into_inner(ctx).ok_or_else(|| Error::internal("a resolver kept the request's context"))?))
    }
}

/// The service's side of the request that a resolver runs in.
pub(crate) fn cms<'a>(ctx: &async_graphql::Context<'a>) -> &'a Context {
    ctx.data_unchecked::<Arc<Context>>()
}
