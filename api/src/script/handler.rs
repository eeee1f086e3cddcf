//! Calls a script's function for a request.

use std::sync::Arc;

use deckle_service::{
    Error, Result,
    plugin::{
        Request,
        setup::{self, Usage},
    },
};
use rhai::{Dynamic, FnPtr};
use serde_json::Value;

use super::{Outcome, Script, meter, value};

/// Makes Rust's answer of what the function returned.
type Reader<T> = fn(Dynamic) -> Outcome<T>;

#[derive(Clone)]
pub(super) struct Handler {
    pub script: Arc<Script>,
    pub function: FnPtr,
    /// Where it was registered.
    pub line: Option<usize>,
    /// Whether the request is its first argument. A closure that wraps a field is given only the value.
    pub takes_request: bool,
}

impl Handler {
    /// Most handlers are over in microseconds, so each is tried in place. One that takes longer, or that has an effect,
    /// is abandoned before it has had any, and starts again on a thread.
    pub async fn call<T: Send + 'static>(self, request: Request, event: Value, read: Reader<T>) -> Result<T> {
        // Many brief runs in a row must not keep the worker from its other requests either.
        tokio::task::coop::consume_budget().await;
        // A request's scripts take turns, so that its bounds hold for them together.
        let mut usage = setup::usage(&request).await;
        if let Some(outcome) = self.run(&request, &event, read, true, &mut usage) {
            return outcome;
        }
        let thread = self.script.runtime.threads.clone().acquire_owned().await.map_err(Error::internal)?;
        let work = move || {
            let _thread = thread;
            meter::with_room(|| self.run(&request, &event, read, false, &mut usage))
        };
        let outcome = tokio::task::spawn_blocking(work).await.map_err(Error::internal)?;
        outcome.unwrap_or_else(|| Err(Error::internal("a script asked for a thread while it had one")))
    }

    fn run<T>(
        &self,
        request: &Request,
        event: &Value,
        read: Reader<T>,
        brief: bool,
        usage: &mut Usage,
    ) -> Option<Result<T>> {
        let Script { ast, runtime, .. } = &*self.script;
        meter::run(&self.script, self.line, brief, usage, || {
            meter::size(&self.function.clone().into())?;
            let request = self.takes_request.then(|| Dynamic::from(request.clone()));
            let arguments: Vec<_> = request.into_iter().chain([value::from_json(event)]).collect();
            let returned = value::detached(&self.function).call::<Dynamic>(&runtime.engine, ast, arguments)?.flatten();
            if !returned.is_unit() && !returned.is_bool() {
                meter::keep_answer(&returned)?;
            }
            read(returned)
        })
    }
}
