//! The installed plug-ins, and the rule by which their handlers run.

use std::{any::Any, collections::HashMap, panic::AssertUnwindSafe, sync::Arc};

use futures_util::FutureExt;
use serde_json::{Map, Value};

use super::{
    Handler, Hook, Middleware, Plugin, Request, TagCall, TagOutput, Visit,
    hooks::{Aborting, Close, CryptKey, Init, Load},
};
use crate::{Code, Diagnostic, Error, Result, Severity, section::Section, text::quote};

/// Hooks that concern no section, and that a plug-in needs wherever it is enabled.
const EVERYWHERE: [&str; 5] = [Load::NAME, CryptKey::NAME, Init::NAME, Close::NAME, Aborting::NAME];

type On<H> = Handler<H, Option<<H as Hook>::Answer>>;

#[derive(Clone)]
pub(super) struct Erased {
    hook: &'static str,
    handler: Arc<dyn Any + Send + Sync>,
}

impl Erased {
    pub fn new<H: Hook>(handler: On<H>) -> Self {
        Self { hook: H::NAME, handler: Arc::new(handler) }
    }
}

/// A plug-in that is in use.
pub struct Installed {
    pub name: String,
    pub per_section: bool,
    pub middleware: Vec<Middleware>,
    pub(crate) settings: Map<String, Value>,
    pub(crate) source: Option<String>,
    pub(crate) tags: Vec<(String, Handler<TagCall, TagOutput>)>,
    handlers: Vec<Erased>,
}

impl Installed {
    /// Whether it acts on something in this section, or on something that lies in none.
    pub fn acts_in(&self, section: Option<&Section>) -> bool {
        !self.per_section || section.is_some_and(|section| section.enables(&self.name))
    }

    /// The hook of each of its handlers.
    pub fn hooks(&self) -> impl Iterator<Item = &'static str> {
        self.handlers.iter().map(|erased| erased.hook)
    }

    fn on<H: Hook>(&self) -> impl Iterator<Item = &On<H>> {
        self.handlers.iter().filter(|erased| erased.hook == H::NAME).filter_map(|it| it.handler.downcast_ref())
    }
}

#[derive(Clone, Default)]
pub struct Plugins {
    pub installed: Vec<Arc<Installed>>,
    by_hook: HashMap<&'static str, Vec<Arc<Installed>>>,
}

impl Plugins {
    /// Installs the plug-ins whose `load` handlers do not object.
    pub async fn load(visit: &Arc<Visit>, plugins: &[Plugin]) -> Result<Self> {
        let mut all = Self::default();
        for (index, plugin) in plugins.iter().enumerate() {
            let Plugin { name, per_section, settings, source, handlers, middleware, tags } = plugin.clone();
            check_name(&name, &plugins[..index])?;
            let plugin = Arc::new(Installed { name, per_section, middleware, settings, source, tags, handlers });
            let failure = |error: Error| Error::internal(format!("the plug-in {} did not load: {error}", plugin.name));
            let handlers = plugin.on::<Load>().map(|handler| (&plugin, handler)).collect();
            if visit.first(handlers, Load {}).await.map_err(failure)? == Some(false) {
                continue;
            }
            for hook in plugin.hooks().collect::<std::collections::BTreeSet<_>>() {
                all.by_hook.entry(hook).or_default().push(plugin.clone());
            }
            all.installed.push(plugin);
        }
        Ok(all)
    }

    pub fn has<H: Hook>(&self) -> bool {
        self.by_hook.contains_key(H::NAME)
    }

    pub fn has_any(&self) -> bool {
        !self.installed.is_empty()
    }

    fn on<H: Hook>(&self, section: Option<&Section>) -> Vec<(&Arc<Installed>, &On<H>)> {
        let plugins = self.by_hook.get(H::NAME).into_iter().flatten();
        let acting = plugins.filter(|plugin| plugin.acts_in(section) || EVERYWHERE.contains(&H::NAME));
        acting.flat_map(|plugin| plugin.on::<H>().map(move |handler| (plugin, handler))).collect()
    }
}

fn check_name(name: &str, earlier: &[Plugin]) -> Result<()> {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || matches!(c, '_' | '-');
    let fault = if !name.starts_with(|c: char| c.is_ascii_lowercase()) || name.len() > 64 || !name.chars().all(is_plain)
    {
        "must be a lower-case letter followed by up to 63 lower-case letters, digits, _ and -"
    } else if earlier.iter().any(|plugin| plugin.name == name) {
        "is used twice"
    } else {
        return Ok(());
    };
    Err(Error::internal(format!("the plug-in name {} {fault}", quote(name))))
}

impl Visit {
    /// Runs a plug-in's code. A panic is a failure like any other.
    pub async fn guarded<T>(&self, plugin: &str, place: &str, work: impl Future<Output = Result<T>>) -> Result<T> {
        let outcome = AssertUnwindSafe(work).catch_unwind().await;
        let outcome = outcome.unwrap_or_else(|_| Err(Error::internal("it panicked")));
        outcome.map_err(|error| if error.code == Code::Internal { self.blame(plugin, place, error) } else { error })
    }

    /// Logs a plug-in's failure, with where it happened.
    pub fn blame(&self, plugin: &str, place: &str, failure: Error) -> Error {
        let cause = format!("the plug-in {plugin} failed in {place}: {failure}");
        let error = failure.trouble.map_or_else(|| Error::internal(&cause), |trouble| trouble.because(&cause));
        self.log(&Diagnostic { plugin: Some(plugin.into()), ..Diagnostic::new(Severity::Error, &error.message) });
        self.forbid_caching();
        error
    }
}

/// `section` is where the event takes place. `event` is called only if a handler is there to see it.
impl Visit {
    pub fn request(self: &Arc<Self>, plugin: &Arc<Installed>) -> Request {
        Request { visit: self.clone(), plugin: plugin.clone() }
    }

    async fn call<H: Hook>(
        self: &Arc<Self>,
        (plugin, handler): (&Arc<Installed>, &On<H>),
        event: H,
    ) -> Result<Option<H::Answer>> {
        self.guarded(&plugin.name, H::NAME, async { handler(self.request(plugin), event).await }).await
    }

    async fn first<H: Hook>(
        self: &Arc<Self>,
        handlers: Vec<(&Arc<Installed>, &On<H>)>,
        event: H,
    ) -> Result<Option<H::Answer>> {
        for handler in handlers {
            if let Some(answer) = self.call(handler, event.clone()).await? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// The first answer, or none if all pass.
    pub(crate) async fn decide<H: Hook>(
        self: &Arc<Self>,
        section: Option<&Section>,
        event: impl FnOnce() -> Result<H>,
    ) -> Result<Option<H::Answer>> {
        let handlers = self.plugins().on::<H>(section);
        if handlers.is_empty() { Ok(None) } else { self.first(handlers, event()?).await }
    }

    /// As `decide`, for an access hook: a handler that fails denies.
    pub(crate) async fn allow<H: Hook<Answer = bool>>(
        self: &Arc<Self>,
        section: Option<&Section>,
        event: impl FnOnce() -> Result<H>,
    ) -> Result<Option<bool>> {
        match self.decide(section, event).await {
            // The caller is not told, since that would show what they have been denied.
            Err(error) if error.code == Code::Internal => Ok(Some(false)),
            outcome => outcome,
        }
    }

    /// Calls every handler. `update` puts an answer into the event that the next one sees.
    pub(crate) async fn pass_along<H: Hook>(
        self: &Arc<Self>,
        section: Option<&Section>,
        event: impl FnOnce() -> Result<H>,
        update: impl Fn(&mut H, H::Answer),
    ) -> Result<Option<H>> {
        let handlers = self.plugins().on::<H>(section);
        if handlers.is_empty() {
            return Ok(None);
        }
        let mut event = event()?;
        for handler in handlers {
            if let Some(answer) = self.call(handler, event.clone()).await? {
                update(&mut event, answer);
            }
        }
        Ok(Some(event))
    }

    /// Calls every handler.
    pub(crate) async fn notify<H: Hook<Answer = ()>>(
        self: &Arc<Self>,
        section: Option<&Section>,
        event: impl FnOnce() -> Result<H>,
    ) -> Result<()> {
        self.pass_along(section, event, |_, ()| ()).await.map(drop)
    }

    /// Asks once in a request, although a login is checked both before and inside its transaction.
    pub(crate) async fn once<T: Clone + Send + 'static>(
        &self,
        hook: &'static str,
        key: String,
        ask: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let key = (hook, key);
        let known = self.state().answers.get(&key).and_then(|answer| answer.downcast_ref::<T>()).cloned();
        if let Some(answer) = known {
            return Ok(answer);
        }
        let answer = ask.await?;
        self.state().answers.insert(key, Box::new(answer.clone()));
        Ok(answer)
    }
}
