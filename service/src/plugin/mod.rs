//! Plug-ins: named sets of handlers that change what Deckle does.

mod dispatch;
mod hook;
pub mod hooks;
mod inspect;
mod middleware;
pub mod records;
mod request;
pub mod store;
mod tag;
mod visit;
mod write;

use std::{future::Future, sync::Arc};

use futures_util::{FutureExt, future::BoxFuture};
use serde_json::{Map, Value};

use crate::Result;
pub use dispatch::Installed;
pub(crate) use dispatch::Plugins;
pub use hook::{Hook, HookVisitor};
pub(crate) use inspect::Journal;
pub use inspect::{HandlerKind, Logged, Registration, recent_diagnostics, registrations};
pub use middleware::{Field, Middleware, Resolution};
pub use request::Request;
pub use store::Store;
pub use tag::{TagCall, TagOutput};
pub use visit::Visit;
pub(crate) use write::{Write, delete};

pub(crate) type Handler<E, A> = Arc<dyn Fn(Request, E) -> BoxFuture<'static, Result<A>> + Send + Sync>;

/// A named set of handlers, middleware and tags.
///
/// A handler returns `Ok(Some(answer))` to decide, `Ok(None)` to pass, and an error to refuse.
#[derive(Clone)]
#[must_use]
pub struct Plugin {
    name: String,
    per_section: bool,
    settings: Map<String, Value>,
    /// A digest of its code, where that is no part of the program.
    source: Option<String>,
    handlers: Vec<dispatch::Erased>,
    middleware: Vec<Middleware>,
    tags: Vec<(String, Handler<TagCall, TagOutput>)>,
}

impl Plugin {
    /// The name is a lower-case letter followed by up to 63 lower-case letters, digits, `_` and `-`.
    pub fn new(name: impl Into<String>) -> Self {
        let (handlers, middleware, tags) = Default::default();
        Self { name: name.into(), per_section: false, settings: Map::new(), source: None, handlers, middleware, tags }
    }

    /// Restricts it to the sections that list it in `plugins`, and those below them.
    pub fn per_section(self) -> Self {
        Self { per_section: true, ..self }
    }

    /// Adds a handler. The type of its second argument says on which hook.
    pub fn on<H, F, A>(mut self, handler: F) -> Self
    where
        H: Hook,
        F: Fn(Request, H) -> A + Send + Sync + 'static,
        A: Future<Output = Result<Option<H::Answer>>> + Send + 'static,
    {
        self.handlers.push(dispatch::Erased::new::<H>(Arc::new(move |request, event| handler(request, event).boxed())));
        self
    }

    /// Adds a handler on a GraphQL field, `Type.field`, or on all fields of a type, `Type.*`.
    pub fn field<F, A>(mut self, pattern: impl Into<String>, handler: F) -> Self
    where
        F: Fn(Request, Field) -> A + Send + Sync + 'static,
        A: Future<Output = Result<Option<Resolution>>> + Send + 'static,
    {
        let handler: Handler<_, _> = Arc::new(move |request, field| handler(request, field).boxed());
        self.middleware.push(Middleware { pattern: pattern.into(), handler });
        self
    }

    /// Adds a tag, or replaces one that was registered earlier.
    pub fn tag<F, A>(mut self, name: impl Into<String>, handler: F) -> Self
    where
        F: Fn(Request, TagCall) -> A + Send + Sync + 'static,
        A: Future<Output = Result<TagOutput>> + Send + 'static,
    {
        self.tags.push((name.into(), Arc::new(move |request, call| handler(request, call).boxed())));
        self
    }
}

/// What Deckle's other crates need of a plug-in, and embedders do not.
pub mod setup {
    use tokio::sync::OwnedMutexGuard;

    use super::{Field, Map, Plugin, Request, Value};

    /// What a request's scripts have taken so far.
    #[derive(Clone, Copy, Default)]
    pub struct Usage {
        pub steps: u64,
        pub time: std::time::Duration,
        pub answer_bytes: usize,
        /// In the request's value map.
        pub value_bytes: usize,
    }

    /// Waits for the request's other scripts. A command may be of any length, so there each call starts afresh.
    pub async fn usage(request: &Request) -> OwnedMutexGuard<Usage> {
        let mut usage = request.visit.usage.clone().lock_owned().await;
        if !request.visit.state().is_request {
            *usage = Usage { value_bytes: usage.value_bytes, ..Usage::default() };
        }
        usage
    }

    pub fn field(type_name: &str, name: &str, arguments: Map<String, Value>, parent: Value) -> Field {
        Field { type_name: type_name.into(), name: name.into(), arguments, parent }
    }

    pub fn name(plugin: &Plugin) -> &str {
        &plugin.name
    }

    pub fn with_source(plugin: Plugin, source: &str) -> Plugin {
        Plugin { source: Some(crate::text::digest(source)), ..plugin }
    }

    pub fn with_settings(plugin: Plugin, settings: Map<String, Value>) -> Plugin {
        Plugin { settings, ..plugin }
    }
}
