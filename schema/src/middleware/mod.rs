//! Runs plug-ins' handlers around resolvers.

mod parent;
mod shape;

use std::{any::Any, collections::HashMap, sync::Arc};

use async_graphql::{ContainerType, Context, ServerResult, Value, registry::MetaField};
use deckle_service::{
    Error, Result,
    plugin::{Installed, Middleware},
};
use serde_json::Map;

use crate::engine::cms;
use shape::{Keys, Shape};

type Chain = Vec<(Arc<Installed>, Middleware)>;

/// The handlers of each field that has any, by type and field.
#[derive(Default)]
pub struct Chains(HashMap<String, HashMap<String, Chain>>);

impl Chains {
    /// `fields_of` gives the fields of an object type. A pattern that matches none is a mistake, and stops the start.
    pub fn new(plugins: &[Arc<Installed>], fields_of: impl Fn(&str) -> Vec<String>) -> Result<Self> {
        let mut chains = Self::default();
        for plugin in plugins {
            for middleware in &plugin.middleware {
                let (type_name, wanted) = middleware.pattern.split_once('.').unwrap_or_default();
                let mut fields = fields_of(type_name);
                fields.retain(|field| !field.starts_with("__") && (wanted == "*" || field == wanted));
                if fields.is_empty() || type_name.starts_with("__") {
                    let (name, pattern) = (&plugin.name, &middleware.pattern);
                    let message =
                        format!("the plug-in {name} has a handler on {pattern:?}, which is not in the schema");
                    return Err(Error::internal(format!("{message}; write Type.field or Type.*")));
                }
                let of_type = chains.0.entry(type_name.into()).or_default();
                for field in fields {
                    of_type.entry(field).or_default().push((plugin.clone(), middleware.clone()));
                }
            }
        }
        Ok(chains)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, type_name: &str, field: &str) -> Option<&Chain> {
        self.0.get(type_name)?.get(field)
    }
}

/// Resolves a field of `object` that has handlers.
pub async fn resolve<T: ContainerType + Any>(object: &T, ctx: &Context<'_>, chain: &Chain) -> ServerResult<Value> {
    let failure = |error: Error| async_graphql::Error::new_with_source(error).into_server_error(ctx.item.pos);
    let (type_name, name) = (T::type_name(), ctx.item.node.name.node.as_str());
    let registry = &ctx.schema_env.registry;
    let definition = registry.types.get(&*type_name).and_then(|parent| parent.field_by_name(name));
    let definition = definition.ok_or_else(|| failure(Error::internal(format!("{type_name}.{name} is unknown"))))?;
    let (parent, section) = parent::describe(object, ctx).await.map_err(failure)?;
    let field = deckle_service::plugin::setup::field(&type_name, name, arguments(ctx, definition), parent);

    let visit = cms(ctx).visit();
    let plan = visit.plan(chain, section.as_deref(), field).await.map_err(failure)?;
    let fit = |plugin: &str, value, keys| {
        let fitted = Shape { registry, keys }.fit(value, &definition.ty, &ctx.item.node.selection_set.node);
        fitted.map_err(|fault| failure(visit.blame(plugin, &format!("{type_name}.{name}"), Error::internal(fault))))
    };
    let mut value = match plan.answer {
        Some((plugin, value)) => fit(&plugin, value, Keys::Names)?,
        None => object.resolve_field(ctx).await?.unwrap_or_default(),
    };
    for wrap in plan.wraps.into_iter().rev() {
        let (plugin, given) = (wrap.plugin.clone(), value.into_json().map_err(Error::internal).map_err(failure)?);
        value = fit(&plugin, wrap.apply(visit, given).await.map_err(failure)?, Keys::Aliases)?;
    }
    Ok(value)
}

fn arguments(ctx: &Context<'_>, definition: &MetaField) -> Map<String, serde_json::Value> {
    let value = |name: &str, default: Option<&String>| match ctx.item.node.get_argument(name) {
        Some(given) => given.node.clone().into_const()?.into_json().ok(),
        // What does not read as JSON is an enum value.
        None => default.map(|text| serde_json::from_str(text).unwrap_or_else(|_| text.as_str().into())),
    };
    let all = definition.args.iter();
    all.filter_map(|(name, input)| Some((name.clone(), value(name, input.default_value.as_ref())?))).collect()
}
