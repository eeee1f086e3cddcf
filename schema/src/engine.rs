//! Runs a request in its transaction.

mod change;
mod dry_run;
mod load;
mod read;
mod replay;
mod subscribe;
mod write;

use std::sync::Arc;

use async_graphql::{Data, Value};
use deckle_service::{Client, Cms, Code, Context, Error, Result, message::Translator, plugin::Visit};

use crate::{
    AllowList, Finished, Limits, Request, Response, ResponseError,
    cache::Answers,
    execution,
    persisted::Persisted,
    served::{Schemas, Served},
};

pub(crate) use change::EXTENSION as CHANGE_EXTENSION;
pub use change::HEADER as CHANGE_HEADER;
pub use subscribe::Subscription;

pub struct EngineOptions {
    pub limits: Limits,
    /// The size of the cache of answers.
    pub cache_bytes: u64,
    pub allowed: Option<AllowList>,
}

#[derive(Clone)]
pub struct Engine {
    cms: Cms,
    shared: Arc<Shared>,
}

struct Shared {
    schemas: Schemas,
    answers: Answers,
    persisted: Persisted,
    places: load::Places,
    /// Where mutations run. They take turns anyway, and a long one must not hold up the threads that answer queries.
    runtime: tokio::runtime::Handle,
}

/// A request that has passed every check and is ready to run.
pub struct Prepared {
    checked: execution::Prepared,
    served: Arc<Served>,
    /// To check again, if its transaction finds other content types.
    request: Arc<Request>,
    is_dry_run: bool,
    /// Whether a caller without a key may run it.
    is_listed: bool,
}

impl Prepared {
    fn new(served: Arc<Served>, request: &Arc<Request>) -> Result<Self, Vec<ResponseError>> {
        let is_wanted = dry_run::is_wanted(request)?;
        let checked = served.executor.prepare(&**request)?;
        let is_dry_run = is_wanted && checked.is_mutation();
        Ok(Self { is_dry_run, is_listed: true, checked, served, request: request.clone() })
    }

    fn only_logs_in(&self) -> bool {
        let is_of_session = |name| matches!(name, "login" | "refreshSession" | "__typename");
        self.is_mutation() && self.checked.root_fields().all(|field| is_of_session(field.name()))
    }

    /// Without a context, the caller is a visitor.
    fn admit(&self, ctx: Option<&Context>) -> Result<()> {
        // As deep as `login { user { name } }`. Further down, a member's section leads to every page.
        let is_plain_login = || self.only_logs_in() && self.checked.depth() <= 3;
        if self.is_listed || ctx.is_some_and(|ctx| ctx.caller().has_any_key()) || is_plain_login() {
            return Ok(());
        }
        Err(Error::forbidden("This site runs only the operations on its list, unless the caller holds a key."))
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
}

impl Engine {
    /// Call it inside a tokio runtime.
    pub fn new(cms: Cms, options: EngineOptions) -> Result<Self> {
        let shared = Shared {
            places: load::Places::new(options.limits.concurrent_requests),
            schemas: Schemas::new(&cms, options.limits)?,
            answers: Answers::new(options.cache_bytes),
            persisted: Persisted::new(options.allowed),
            runtime: tokio::runtime::Handle::current(),
        };
        Ok(Self { shared: Arc::new(shared), cms })
    }

    /// What the cache of answers holds.
    pub fn cached_bytes(&self) -> u64 {
        self.shared.answers.bytes()
    }

    /// Keeps an answer's compressed text with it.
    pub fn keep_compressed(&self, answer: &Arc<Finished>, compressed: bytes::Bytes) {
        self.shared.answers.add_compressed(answer, compressed);
    }

    /// Checks the request against the schema. Nothing has run when this fails.
    pub async fn prepare(&self, mut request: Request) -> Result<Prepared, Vec<ResponseError>> {
        let persisted = &self.shared.persisted;
        let new_hash = persisted.complete(&mut request)?;
        let prepared = self.check(request).await?;
        new_hash.into_iter().for_each(|hash| persisted.learn(hash, &prepared.request.query));
        Ok(Prepared { is_listed: persisted.is_listed(&prepared.request.query), ..prepared })
    }

    async fn check(&self, request: Request) -> Result<Prepared, Vec<ResponseError>> {
        let (known, request) = (self.shared.schemas.newest(), Arc::new(request));
        let errors = match Prepared::new(known.clone(), &request) {
            Err(errors) if errors.iter().all(|error| error.extensions.code != Code::LimitExceeded) => errors,
            outcome => return outcome,
        };
        // It may be written for content types that this server has not heard of yet.
        match Box::pin(self.cms.model()).await.and_then(|model| self.shared.schemas.of(&self.cms, &model)) {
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
        if errors.iter().all(|error| error.extensions.code != Code::Internal && error.extensions.trouble.is_none())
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
            return Box::pin(self.refuse(subscribe::needs_stream(), &client)).await;
        }
        let place = match self.shared.places.take(prepared.is_mutation()) {
            Ok(place) => place,
            Err(errors) => return Response::refused(errors),
        };
        if !prepared.is_mutation() {
            return self.query(prepared, client).await;
        }
        // A task of its own, so that a client who hangs up cannot cut a commit or a failed login's count short.
        let (engine, sender) = (self.clone(), client.clone());
        let task =
            self.shared.runtime.spawn(async move { (Box::pin(engine.mutation(prepared, sender)).await, place).0 });
        task.await.unwrap_or_else(|error| failure(Error::internal(error), &client))
    }

    /// Runs the last handlers, and adds what they and the request have to say.
    async fn conclude_request(&self, mut response: Response, visit: &Arc<Visit>) -> Response {
        if let Some(error) = response.errors.first_mut()
            && let Some(message) = visit.abort(error.extensions.code, &error.message, false).await
        {
            error.message = message;
        }
        if !response.errors.is_empty() {
            Box::pin(self.translate(&mut response.errors, visit.client())).await;
        }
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

    async fn resolve(&self, prepared: &Prepared, ctx: Context) -> Result<(Response, Context)> {
        let mut again = None;
        if prepared.served.version != ctx.model().version {
            match Prepared::new(self.shared.schemas.of(&self.cms, &ctx.model())?, &prepared.request) {
                Ok(prepared) => again = Some(prepared),
                Err(errors) => return Ok((Response::refused(errors), ctx)),
            }
        }
        let Prepared { checked, served, .. } = again.as_ref().unwrap_or(prepared);
        let ctx = Arc::new(ctx);
        let mut data = Data::default();
        data.insert(ctx.clone());
        if !served.middleware.is_empty() {
            data.insert(served.middleware.clone());
        }
        let response = Box::pin(served.executor.execute(checked, data, &ctx.client().request_id)).await;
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
