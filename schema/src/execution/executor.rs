//! The way in: prepare a request, then execute it.

use std::{any::Any, panic::AssertUnwindSafe, sync::Arc, time::Duration};

use async_graphql::{
    Data, EmptySubscription, ObjectType, Schema, SchemaBuilder, ServerError, SubscriptionType, ValidationMode, Value,
    parser::types::OperationType,
};
use deckle_service::Error;
use futures_util::{FutureExt, StreamExt};
use indexmap::IndexMap;
use moka::sync::Cache;

use super::{
    Allowance, Limits, Prepared,
    cost::cost,
    document::Document,
    errors, guard,
    limits::{Refusal, at_most, exceeded},
    registry::Types,
};
use crate::{Request, Response, ResponseError};

const CACHE_BYTES: u64 = 16 << 20;
/// A larger document carries its content inline and will not come again.
const LARGEST_CACHED: usize = 1 << 20;

/// A schema with its limits and its cache of validated queries.
pub struct Executor<Q, M, S = EmptySubscription> {
    schema: Schema<Q, M, S>,
    types: Types,
    limits: Limits,
    pub(super) documents: Cache<String, Arc<Document>>,
}

impl<Q: ObjectType + 'static, M: ObjectType + 'static, S: SubscriptionType + 'static> Executor<Q, M, S> {
    pub fn new(builder: SchemaBuilder<Q, M, S>, limits: Limits) -> Self {
        let (builder, types) = Types::of(builder);
        // What reaches the library has been validated and bounded already.
        let schema = builder.validation_mode(ValidationMode::Fast).limit_recursive_depth(usize::MAX).finish();
        let documents = Cache::builder()
            .max_capacity(CACHE_BYTES)
            .weigher(|_, document: &Arc<Document>| u32::try_from(document.bytes).unwrap_or(u32::MAX))
            .build();
        Self { schema, types, limits: limits.within_the_stack(), documents }
    }

    pub fn sdl(&self) -> String {
        self.schema.sdl()
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.names()
    }

    /// The names of an object type's fields.
    pub fn fields_of(&self, type_name: &str) -> Vec<String> {
        let object = self.types.composite(type_name).filter(|composite| composite.is_object);
        object.iter().flat_map(|object| object.fields.keys().cloned()).collect()
    }

    /// Makes every check that needs no resolver. Nothing has run when this fails.
    pub fn prepare(&self, request: impl std::borrow::Borrow<Request>) -> Result<Prepared, Vec<ResponseError>> {
        let Request { query, operation_name, variables, .. } = request.borrow();
        variables.values().try_for_each(|value| guard::check_variable(value, 0, &self.limits))?;
        let document = self.document(query)?;
        // Some clients send an empty name for none.
        let operation = document.operation(operation_name.as_deref().filter(|name| !name.is_empty()))?;
        let variables = operation.variables.bind(variables.clone(), &self.types)?;
        let steps = operation.steps(&variables, &self.limits)?;
        if operation.kind == OperationType::Subscription && !matches!(&*steps, [only] if only.call.name != "__typename")
        {
            let places = steps.iter().take(2).map(|step| step.call.pos);
            return Err(vec![errors::bad_request(
                "A subscription takes exactly one field, and not __typename.",
                places,
            )]);
        }
        let cost = cost(&steps, &variables, false);
        at_most(cost, self.limits.cost, "cost", format_args!("The query's cost of {cost} is too high"))?;
        Ok(Prepared { name: operation.name.clone(), kind: operation.kind, steps, variables })
    }

    /// Resolvers find `data` in their context. A mutation with any error stops there and answers null.
    /// A subscription gives one answer, for the event in `data`.
    pub async fn execute(&self, prepared: &Prepared, mut data: Data, request_id: &str) -> Response {
        let Limits { result_bytes, query_seconds, mutation_seconds, .. } = self.limits;
        let (seconds, setting) = if prepared.is_mutation() {
            (mutation_seconds, "mutation_seconds")
        } else {
            (query_seconds, "query_seconds")
        };
        let allowance = Arc::new(Allowance::new(result_bytes));
        data.insert(allowance.clone());
        let run = async {
            if prepared.is_mutation() {
                return self.mutate(prepared, data).await;
            }
            let (answer, errors) = self.query(prepared, data).await;
            count_introspection(prepared, &answer, &allowance);
            (answer, errors)
        };
        let run = tokio::time::timeout(Duration::from_secs(seconds), AssertUnwindSafe(run).catch_unwind());
        let (data, errors) = match run.await {
            Err(_) => (Value::Null, exceeded("The request took too long", setting, seconds)),
            _ if allowance.is_exceeded() => {
                (Value::Null, exceeded("The answer is too large", "result_bytes", result_bytes))
            }
            Ok(Ok((data, errors))) => {
                (data, errors.into_iter().map(|error| errors::from_resolver(error, prepared, request_id)).collect())
            }
            Ok(Err(panic)) => (Value::Null, vec![ResponseError::from_service(from_panic(&*panic), request_id)]),
        };
        Response { data: Some(data), errors, ..Response::default() }
    }

    fn document(&self, query: &str) -> Result<Arc<Document>, Refusal> {
        if let Some(document) = self.documents.get(query) {
            return Ok(document);
        }
        let document = Arc::new(Document::new(query, &self.types, &self.limits)?);
        if document.bytes <= LARGEST_CACHED {
            self.documents.insert(query.into(), document.clone());
        }
        Ok(document)
    }

    async fn query(&self, prepared: &Prepared, data: Data) -> (Value, Vec<ServerError>) {
        let mut request = prepared.request(&prepared.steps);
        request.data = data;
        let response = if prepared.is_subscription() {
            self.schema.execute_stream(request).next().await.unwrap_or_default()
        } else {
            self.schema.execute(request).await
        };
        (response.data, response.errors)
    }

    /// Runs each root field as a request of its own, because the library goes on after an error in a nullable field.
    async fn mutate(&self, prepared: &Prepared, data: Data) -> (Value, Vec<ServerError>) {
        let data = Arc::new(data);
        let mut answers = IndexMap::new();
        for step in prepared.steps.chunks(1) {
            // Only the streaming call can share its data between requests. For a mutation it yields once.
            let mut responses = self.schema.execute_stream_with_session_data(prepared.request(step), data.clone());
            match responses.next().await.map(|response| (response.data, response.errors)) {
                Some((Value::Object(answer), errors)) if errors.is_empty() => answers.extend(answer),
                Some((_, errors)) if !errors.is_empty() => return (Value::Null, errors),
                _ => return (Value::Null, vec![ServerError::new("a mutation gave no answer", None)]),
            }
        }
        (Value::Object(answers), Vec::new())
    }
}

/// The library resolves these fields by itself. Their keys are shared until the answer is written, so this is in time.
fn count_introspection(prepared: &Prepared, answer: &Value, allowance: &Allowance) {
    let Value::Object(fields) = answer else { return };
    for step in prepared.steps.iter().filter(|step| step.call.name.starts_with("__")) {
        let _ = allowance.spend(&step.call.key, fields.get(&step.call.key));
    }
}

fn from_panic(panic: &(dyn Any + Send)) -> Error {
    let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    Error::internal(format_args!("a resolver panicked: {}", message.unwrap_or("no message")))
}
