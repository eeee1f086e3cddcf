//! The object that a field belongs to, as a handler sees it.

use std::{any::Any, sync::Arc};

use async_graphql::{
    ContainerType, Context, Name, Positioned,
    parser::types::{Field, SelectionSet},
    registry::MetaType,
};
use deckle_service::{Error, Result, section::Section};
use serde_json::{Map, Value, json};

use crate::{engine::cms, page, section, user};

/// The parent, and the section that it lies in.
pub async fn describe<T: ContainerType + Any>(object: &T, ctx: &Context<'_>) -> Result<(Value, Option<Arc<Section>>)> {
    if let Some(known) = record(object, ctx)? {
        return Ok(known);
    }
    Ok((scalars(object, ctx).await?.into(), None))
}

fn record(object: &dyn Any, ctx: &Context<'_>) -> Result<Option<(Value, Option<Arc<Section>>)>> {
    Ok(if let Some(page::Page(page)) = object.downcast_ref() {
        Some((json!(page.record()?), Some(page.section().clone())))
    } else if let Some(page::Content(content)) = object.downcast_ref() {
        let (name, format, page) = (content.name(), content.format(), content.owner());
        Some((json!({"name": name, "format": format, "page": page.record()?}), Some(page.section().clone())))
    } else if let Some(section::Section(section)) = object.downcast_ref() {
        Some((json!(section.record()), Some(section.clone())))
    } else if let Some(user::User(user)) = object.downcast_ref() {
        Some((json!(user.record(cms(ctx))), user.section.clone()))
    } else {
        None
    })
}

/// The object's fields that take no arguments and have no fields of their own. The roots have none to show.
async fn scalars<T: ContainerType>(object: &T, ctx: &Context<'_>) -> Result<Map<String, Value>> {
    let (registry, type_name) = (&ctx.schema_env.registry, T::type_name());
    let is_root = registry.query_type == type_name || registry.mutation_type.as_deref() == Some(&type_name);
    let fields = registry.types.get(&*type_name).filter(|_| !is_root).and_then(MetaType::fields);
    let mut values = Map::new();
    for (name, definition) in fields.into_iter().flatten() {
        if !definition.args.is_empty() || !registry.concrete_type_by_name(&definition.ty).is_some_and(MetaType::is_leaf)
        {
            continue;
        }
        let field = ctx.item.position_node(Field {
            alias: None,
            name: Positioned::new(Name::new(name), ctx.item.pos),
            arguments: Vec::new(),
            directives: Vec::new(),
            selection_set: Positioned::new(SelectionSet::default(), ctx.item.pos),
        });
        // One that the caller may not read is null.
        let value = object.resolve_field(&ctx.with_field(&field)).await.ok().flatten().unwrap_or_default();
        values.insert(name.clone(), value.into_json().map_err(Error::internal)?);
    }
    Ok(values)
}
