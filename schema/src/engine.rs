//! Runs a request in its transaction.

mod dry_run;
mod replay;
mod subscribe;

use std::sync::Arc;

use async_graphql::{Data, Value};
use deckle_service::{Client, Cms, Code, Context, Error, Result, message::Translator, plugin::Visit};

use crate::{
    Limits, Request, Response, ResponseError, execution, passwords,
    served::{Schemas, Served},
};

pub use subscribe::Subscription;

#[derive(Clone)]
pub struct Engine {
    cms: Cms,
    schemas: Arc<Schemas>,
}

/// A request that has passed every check and is ready to run.
pub struct Prepared {
    checked: execution::Prepared,
    served: Arc<Served>,
    /// To check again, if its transaction finds other content types.
    request: Arc<Request>,
    is_dry_run: bool,
}

impl Prepared {
    fn new(served: Arc<Served>, request: &Arc<Request>) -> Result<Self, Vec<ResponseError>> {
        let is_wanted = dry_run::is_wanted(request)?;
        let checked = served.executor.prepare(Request::clone(request))?;
        Ok(Self { is_dry_run: is_wanted && checked.is_mutation(), checked, served, request: request.clone() })
    }

    pub fn is_mutation(&self) -> bool {
        self.checked.is_mutation()
    }

    pub fn is_subscription(&self) -> bool {
        self.checked.is_subscription()
    }

    /// The name of the chosen operation, whether or not the request gave it.
    pub fn operation_name(&self) -> Option<&str> {
        self.checked.operation_name()
    }

    pub fn extensions(&self) -> &serde_json::Map<String, serde_json::Value> {
        self.checked.extensions()
    }
}

impl Engine {
    pub fn new(cms: Cms, limits: Limits) -> Result<Self> {
        Ok(Self { schemas: Arc::new(Schemas::new(&cms, limits)?), cms })
    }

    /// Checks the request against the schema. Nothing has run when this fails.
    pub async fn prepare(&self, request: Request) -> Result<Prepared, Vec<ResponseError>> {
        let (known, request) = (self.schemas.newest(), Arc::new(request));
        let errors = match Prepared::new(known.clone(), &request) {
            Err(errors) if errors.iter().all(|error| error.extensions.code != Code::LimitExceeded) => errors,
            outcome => return outcome,
        };
        // It may be written for content types that this server has not heard of yet.
        match self.cms.model().await.and_then(|model| self.schemas.of(&self.cms, &model)) {
            Ok(served) if served.version != known.version => Prepared::new(served, &request),
            Ok(_) => Err(errors),
            Err(error) => {
                tracing::warn!(cause = %error, "the content types could not be read");
                Err(errors)
            }
        }
    }

    /// The answer to a request that `prepare` has refused.
    pub async fn refuse(&self, errors: Vec<ResponseError>, client: &Client) -> Response {
        let mut response = Response::refused(errors);
        self.translate(&mut response.errors, client).await;
        response
    }

    async fn translate(&self, errors: &mut [ResponseError], client: &Client) {
        if errors.is_empty() {
            return;
        }
        let Some(mut translator) = Translator::new(&self.cms, client) else { return };
        // A database that has just failed is not waited for again.
        if errors.iter().all(|error| error.extensions.code != Code::Internal)
            && let Err(error) = translator.refresh(&self.cms).await
        {
            tracing::warn!(request_id = client.request_id, cause = %error, "the message catalogue could not be read");
        }
        for error in errors {
            translator.error(&mut error.message, &mut error.extensions.fields);
        }
    }

    /// A mutation is answered only after its commit.
    pub async fn execute(&self, prepared: Prepared, client: Arc<Client>) -> Response {
        if prepared.is_subscription() {
            return self.refuse(subscribe::needs_stream(), &client).await;
        }
        if !prepared.is_mutation() {
            return self.answer(prepared, client).await;
        }
        // A task of its own, so that a client who hangs up cannot cut a commit or a failed login's count short.
        let (engine, sender) = (self.clone(), client.clone());
        let task = tokio::spawn(async move { engine.answer(prepared, sender).await });
        task.await.unwrap_or_else(|error| failure(Error::internal(error), &client))
    }

    async fn answer(&self, prepared: Prepared, mut client: Arc<Client>) -> Response {
        // Clients attach their token to every request, also to the one that replaces it once it has expired.
        if prepared.is_mutation()
            && prepared
                .checked
                .root_fields()
                .all(|field| matches!(field.name(), "login" | "refreshSession" | "__typename"))
        {
            Arc::make_mut(&mut client).headers.retain(|(name, _)| name != "authorization");
        }
        let visit = self.cms.visit(client);
        if prepared.is_dry_run {
            visit.make_dry_run();
        }
        let mut response = self.run(prepared, &visit).await.unwrap_or_else(|error| failure(error, visit.client()));
        if let Some(error) = response.errors.first_mut()
            && let Some(message) = visit.abort(error.extensions.code, &error.message, false).await
        {
            error.message = message;
        }
        self.translate(&mut response.errors, visit.client()).await;
        response.extensions.extend(visit.close(!response.errors.is_empty()).await.map(|site| ("site".into(), site)));
        if visit.is_dry_run() {
            response.extensions.entry(dry_run::NAME).or_insert_with(|| dry_run::report(&[]));
        }
        let diagnostics = visit.take_diagnostics();
        if !diagnostics.is_empty() {
            response.extensions.insert("diagnostics".into(), serde_json::json!(diagnostics));
        }
        Response { uncacheable: !visit.is_cacheable(), ..response }
    }

    async fn run(&self, prepared: Prepared, visit: &Arc<Visit>) -> Result<Response> {
        visit.begin(prepared.is_mutation()).await?;
        if !prepared.is_mutation() {
            return Ok(self.resolve(prepared, self.cms.read(visit.clone()).await?).await?.0);
        }
        Box::pin(self.mutate(prepared, visit)).await
    }

    async fn mutate(&self, prepared: Prepared, visit: &Arc<Visit>) -> Result<Response> {
        let key = replay::key(&self.cms, visit.client(), &prepared.request)?.filter(|_| !visit.is_dry_run());
        // Before any password is checked, since the first try may have changed it.
        if let Some(key) = &key {
            let snapshot = self.cms.read(visit.clone()).await?;
            if let Some(first) = replay::find(key, &snapshot).await? {
                return Ok(first);
            }
        }
        let passwords = self.cms.prepare_passwords(visit, &passwords::work(&prepared.checked)).await?;
        let ctx = self.cms.write(visit.clone(), passwords).await?;
        // Again, since the first try may have been running meanwhile.
        if let Some(key) = &key
            && let Some(first) = replay::find(key, &ctx).await?
        {
            return Ok(first);
        }
        let (mut response, ctx) = self.resolve(prepared, ctx).await?;
        if !response.errors.is_empty() {
            ctx.roll_back().await?;
        } else if visit.is_dry_run() {
            response.extensions.insert(dry_run::NAME.into(), dry_run::report(&ctx.rehearse().await?));
        } else {
            if let Some(key) = &key {
                replay::keep(key, &ctx, &response).await?;
            }
            ctx.commit().await?;
        }
        Ok(response)
    }

    async fn resolve(&self, mut prepared: Prepared, ctx: Context) -> Result<(Response, Context)> {
        if prepared.served.version != ctx.model().version {
            prepared = match Prepared::new(self.schemas.of(&self.cms, &ctx.model())?, &prepared.request) {
                Ok(again) => again,
                Err(errors) => return Ok((Response::refused(errors), ctx)),
            };
        }
        let Prepared { checked, served, .. } = prepared;
        let ctx = Arc::new(ctx);
        let mut data = Data::default();
        data.insert(ctx.clone());
        if !served.middleware.is_empty() {
            data.insert(served.middleware.clone());
        }
        let response = served.executor.execute(&checked, data, &ctx.client().request_id).await;
        Ok((response, Arc::into_inner(ctx).ok_or_else(|| Error::internal("a resolver kept the request's context"))?))
    }
}

/// The answer to a request that failed outside its resolvers.
fn failure(error: Error, client: &Client) -> Response {
    let data = (error.code != Code::Unauthenticated).then_some(Value::Null);
    Response { data, ..Response::refused(vec![ResponseError::from_service(error, &client.request_id)]) }
}

/// The service's side of the request that a resolver runs in.
pub(crate) fn cms<'a>(ctx: &async_graphql::Context<'a>) -> &'a Context {
    ctx.data_unchecked::<Arc<Context>>()
}
