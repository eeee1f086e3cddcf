use std::{net::IpAddr, sync::Arc};

use serde_json::{Map, Value};

use super::{Installed, Visit, records::User};
use crate::{Diagnostic, Severity, Time};

/// The request that a handler runs in, as its plug-in sees it.
///
/// Reading the address, a header, the clock or the store marks the answer as not cacheable.
#[derive(Clone)]
pub struct Request {
    pub(crate) visit: Arc<Visit>,
    pub(crate) plugin: Arc<Installed>,
}

impl Request {
    /// None for an anonymous caller, for a command, and until the caller has been identified.
    pub fn user(&self) -> Option<User> {
        self.visit.state().user.clone()
    }

    /// The caller's address. Behind a proxy, that needs the setting `trusted_proxies`.
    pub fn address(&self) -> Option<IpAddr> {
        self.forbid_caching();
        self.visit.client().address.map(|address| address.to_canonical())
    }

    /// The first header with this name, in any letter case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.forbid_caching();
        self.visit.client().header(&name.to_ascii_lowercase())
    }

    pub fn now(&self) -> Time {
        self.forbid_caching();
        self.visit.now()
    }

    /// For a handler that reads something which Deckle cannot see, such as another service.
    pub fn forbid_caching(&self) {
        self.visit.forbid_caching();
    }

    /// Whether the request will be undone, so that a handler should tell no other service of it.
    pub fn is_dry_run(&self) -> bool {
        self.visit.is_dry_run()
    }

    /// The plug-in's own table of the settings.
    pub fn settings(&self) -> &Map<String, Value> {
        &self.plugin.settings
    }

    /// A value that any plug-in has set during this request.
    pub fn value(&self, key: &str) -> Option<Value> {
        self.visit.state().values.get(key).cloned()
    }

    pub fn set_value(&self, key: impl Into<String>, value: impl Into<Value>) {
        self.visit.state().values.insert(key.into(), value.into());
    }

    /// Adds to the response's diagnostics, which the caller reads, and to the log. It does not fail the request.
    pub fn report(&self, severity: Severity, message: impl Into<String>) {
        self.visit.report(Diagnostic { plugin: Some(self.plugin.name.clone()), ..Diagnostic::new(severity, message) });
    }
}
