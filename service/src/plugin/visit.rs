//! What lasts for a whole request, which may take several transactions.

use std::{
    any::Any,
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use serde_json::{Map, Value};

use super::{
    Logged, Plugins,
    hooks::{Aborting, Close, Init, IsMember},
    records::User,
    setup::Usage,
    store::Pending,
};
use crate::{Client, Cms, Code, Diagnostic, Error, Result, Severity, Time, auth};

/// A request that reports more than this is looping.
const MOST_DIAGNOSTICS: usize = 200;

pub struct Visit {
    pub(crate) cms: Cms,
    client: Arc<Client>,
    state: Mutex<State>,
    pub(super) usage: Arc<tokio::sync::Mutex<Usage>>,
}

#[derive(Default)]
pub(crate) struct State {
    /// The user that an `identify` handler has named.
    pub identified: Option<i64>,
    /// In a dry run, the login and section of one whom its transaction has yet to create.
    pub newcomer: Option<(String, Option<String>)>,
    pub is_dry_run: bool,
    pub user: Option<User>,
    pub values: Map<String, Value>,
    pub stored: Pending,
    /// False for a command, and at start-up.
    pub is_request: bool,
    /// By hook and key, the answers of handlers that are asked only once.
    pub answers: HashMap<(&'static str, String), Box<dyn Any + Send>>,
    diagnostics: Vec<Diagnostic>,
    uncacheable: bool,
}

impl Cms {
    pub fn visit(&self, client: Arc<Client>) -> Arc<Visit> {
        Arc::new(Visit { cms: self.clone(), client, state: Mutex::default(), usage: Arc::default() })
    }
}

impl Visit {
    pub fn client(&self) -> &Arc<Client> {
        &self.client
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn plugins(&self) -> &Plugins {
        self.cms.plugins()
    }

    pub(crate) fn now(&self) -> Time {
        self.cms.0.options.clock.now()
    }

    /// Keeps what handlers do outside the request's transaction from being stored.
    pub fn make_dry_run(&self) {
        self.state().is_dry_run = true;
    }

    pub fn is_dry_run(&self) -> bool {
        self.state().is_dry_run
    }

    pub fn forbid_caching(&self) {
        self.state().uncacheable = true;
    }

    /// Whether the answer depends on nothing but the content and the caller.
    pub fn is_cacheable(&self) -> bool {
        !self.state().uncacheable
    }

    /// Whether its caller has no credentials and no handler can give them rights, so that no statement need tell.
    pub fn is_of_visitor(&self) -> bool {
        !self.cms.0.options.cache.lag.is_zero()
            && !self.client.is_operator
            && self.client.header("authorization").is_none()
            && self.state().identified.is_none()
            && !self.plugins().has::<IsMember>()
    }

    /// Whether an earlier answer to the same request and caller may stand in, once the caller is known.
    pub fn may_use_cache(&self) -> bool {
        let state = self.state();
        // A `close` handler adds to the answer, by what the other handlers have noted.
        !state.uncacheable && state.diagnostics.is_empty() && !self.plugins().has::<Close>()
    }

    /// Tells the caller and the log.
    pub fn report(&self, diagnostic: Diagnostic) {
        if self.state().diagnostics.len() < MOST_DIAGNOSTICS {
            self.log(&diagnostic);
            self.state().diagnostics.push(diagnostic);
        }
    }

    /// Tells the log, and admins who ask.
    pub fn log(&self, diagnostic: &Diagnostic) {
        let (request_id, plugin, text) = (&self.client.request_id, diagnostic.plugin.as_deref(), &diagnostic.message);
        match diagnostic.severity {
            Severity::Error => tracing::error!(request_id, plugin, text, "diagnostic"),
            Severity::Warning => tracing::warn!(request_id, plugin, text, "diagnostic"),
            Severity::Info => tracing::info!(request_id, plugin, text, "diagnostic"),
        }
        self.cms.0.journal.add(Logged {
            diagnostic: diagnostic.clone(),
            at: self.now(),
            request_id: request_id.clone(),
        });
    }

    /// Drops Deckle's own diagnostics, which tell of changes that have been undone.
    pub(crate) fn withdraw_diagnostics(&self) {
        self.state().diagnostics.retain(|diagnostic| diagnostic.plugin.is_some());
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.state().diagnostics.clone()
    }

    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.state().diagnostics)
    }

    /// Runs the handlers that come before a request's transaction, so that a slow one holds no lock.
    pub async fn begin(self: &Arc<Self>, mutation: bool) -> Result<()> {
        self.state().is_request = true;
        if self.decide(None, || Ok(Init { mutation })).await? == Some(false) {
            return Err(Error::forbidden("This request is not allowed."));
        }
        auth::ask_handlers(self).await
    }

    /// The message to show for a failure, if a handler has another.
    pub async fn abort(self: &Arc<Self>, code: Code, message: &str, render: bool) -> Option<String> {
        self.too_late_to_fail(self.decide(None, || Ok(Aborting { code, message: message.into(), render })).await)
    }

    /// Ends the request, and gives what a handler has to tell the client.
    pub async fn close(self: &Arc<Self>, failed: bool) -> Option<Value> {
        let answer = self.too_late_to_fail(self.decide(None, || Ok(Close { failed })).await);
        self.flush_store_or_report().await;
        answer
    }

    fn too_late_to_fail<T>(&self, outcome: Result<Option<T>>) -> Option<T> {
        match outcome {
            // A failure has been logged already.
            Err(refusal) if refusal.code != Code::Internal => {
                self.report(Diagnostic::new(Severity::Error, refusal.message))
            }
            outcome => return outcome.ok().flatten(),
        }
        None
    }
}
