//! What admins can find out about handlers.

use std::{
    collections::VecDeque,
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::{Context, Diagnostic, Result, Severity, Time};

const KEPT_OF_EACH_SEVERITY: usize = 200;
const LONGEST_MESSAGE: usize = 2000;

#[derive(Clone)]
pub struct Logged {
    pub diagnostic: Diagnostic,
    pub at: Time,
    pub request_id: String,
}

/// This server's latest diagnostics, oldest first. Each severity has its own share, so notes cannot push errors out.
#[derive(Default)]
pub(crate) struct Journal(Mutex<VecDeque<Logged>>);

impl Journal {
    fn entries(&self) -> MutexGuard<'_, VecDeque<Logged>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, mut entry: Logged) {
        entry.diagnostic.message = entry.diagnostic.message.chars().take(LONGEST_MESSAGE).collect();
        let mut entries = self.entries();
        let is_alike = |other: &Logged| other.diagnostic.severity == entry.diagnostic.severity;
        if entries.iter().filter(|other| is_alike(other)).count() >= KEPT_OF_EACH_SEVERITY
            && let Some(oldest) = entries.iter().position(is_alike)
        {
            entries.remove(oldest);
        }
        entries.push_back(entry);
    }
}

/// Latest first.
pub fn recent_diagnostics(ctx: &Context, severity: Option<Severity>, plugin: Option<&str>) -> Result<Vec<Logged>> {
    ctx.caller().require_admin()?;
    ctx.visit().forbid_caching();
    let is_wanted = |entry: &&Logged| {
        severity.is_none_or(|severity| entry.diagnostic.severity == severity)
            && plugin.is_none_or(|plugin| entry.diagnostic.plugin.as_deref() == Some(plugin))
    };
    Ok(ctx.cms.0.journal.entries().iter().rev().filter(is_wanted).cloned().collect())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HandlerKind {
    Hook,
    Field,
    Tag,
}

pub struct Registration {
    pub kind: HandlerKind,
    pub on: String,
    pub plugin: String,
    pub per_section: bool,
}

/// Every handler, or those on one hook, field or tag, in the order that they run.
pub fn registrations(ctx: &Context, on: Option<&str>) -> Result<Vec<Registration>> {
    ctx.caller().require_admin()?;
    let mut all = Vec::new();
    for plugin in ctx.cms.installed() {
        let hooks = plugin.hooks().map(|hook| (HandlerKind::Hook, hook));
        let fields = plugin.middleware.iter().map(|it| (HandlerKind::Field, it.pattern.as_str()));
        let tags = plugin.tags.iter().map(|(name, _)| (HandlerKind::Tag, name.as_str()));
        let wanted = hooks.chain(fields).chain(tags).filter(|(_, name)| on.is_none_or(|on| on == *name));
        all.extend(wanted.map(|(kind, on)| Registration {
            kind,
            on: on.into(),
            plugin: plugin.name.clone(),
            per_section: plugin.per_section,
        }));
    }
    Ok(all)
}
