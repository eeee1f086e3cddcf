//! Handlers on GraphQL fields.

use std::{future::Future, sync::Arc};

use futures_util::{FutureExt, future::BoxFuture};
use serde::Serialize;
use serde_json::{Map, Value};

use super::{Handler, Installed, Visit};
use crate::{Result, section::Section};

/// A GraphQL field that is about to be resolved.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Field {
    /// The type that it belongs to.
    pub type_name: String,
    /// As the schema has it, never an alias.
    pub name: String,
    /// With variables and defaults filled in.
    pub arguments: Map<String, Value>,
    /// The record of a page, section or user. For other types, those of their fields that are scalars.
    pub parent: Value,
}

type Wrapper = Box<dyn FnOnce(Value) -> BoxFuture<'static, Result<Value>> + Send>;

/// What a middleware handler does with a field, unless it passes.
pub struct Resolution(Kind);

enum Kind {
    Answer(Value),
    Wrap(Wrapper),
}

impl Resolution {
    /// Answers in place of later handlers and the built-in resolver. The value must fit the field's type.
    pub fn answer(value: impl Into<Value>) -> Self {
        Self(Kind::Answer(value.into()))
    }

    /// Lets later handlers and the built-in resolver run, and then changes what they give.
    pub fn wrap<F, A>(change: F) -> Self
    where
        F: FnOnce(Value) -> A + Send + 'static,
        A: Future<Output = Result<Value>> + Send + 'static,
    {
        Self(Kind::Wrap(Box::new(move |value| change(value).boxed())))
    }
}

/// One handler, on `Type.field` or `Type.*`.
#[derive(Clone)]
pub struct Middleware {
    pub pattern: String,
    pub(super) handler: Handler<Field, Option<Resolution>>,
}

/// What the handlers of a field have asked for.
#[derive(Default)]
pub struct Plan {
    /// With the name of the plug-in that gave it.
    pub answer: Option<(String, Value)>,
    /// Outermost first.
    pub wraps: Vec<Wrap>,
}

pub struct Wrap {
    pub plugin: String,
    pattern: String,
    change: Wrapper,
}

impl Wrap {
    pub async fn apply(self, visit: &Visit, value: Value) -> Result<Value> {
        visit.guarded(&self.plugin, &self.pattern, async { (self.change)(value).await }).await
    }
}

impl Visit {
    /// Asks the handlers in turn until one answers.
    pub async fn plan(
        self: &Arc<Self>,
        handlers: &[(Arc<Installed>, Middleware)],
        section: Option<&Section>,
        field: Field,
    ) -> Result<Plan> {
        let mut plan = Plan::default();
        for (plugin, Middleware { pattern, handler }) in handlers.iter().filter(|(it, _)| it.acts_in(section)) {
            let asked = async { handler(self.request(plugin), field.clone()).await };
            match self.guarded(&plugin.name, pattern, asked).await? {
                Some(Resolution(Kind::Answer(value))) => {
                    return Ok(Plan { answer: Some((plugin.name.clone(), value)), ..plan });
                }
                Some(Resolution(Kind::Wrap(change))) => {
                    plan.wraps.push(Wrap { plugin: plugin.name.clone(), pattern: pattern.clone(), change });
                }
                None => {}
            }
        }
        Ok(plan)
    }
}
