//! The wrapper around every object in an answer.

use std::{borrow::Cow, future::poll_fn, pin::pin, sync::Arc};

use async_graphql::{
    ContainerType, Context, ContextSelectionSet, ObjectType, OutputType, Positioned, ServerResult, Value,
    parser::types::{Field, Selection},
    registry::Registry,
};
use futures_util::future::BoxFuture;
use indexmap::IndexMap;

use crate::{
    execution::Allowance,
    middleware::{self, Chains},
};

/// The stack that one level of an answer may need, with its SQL and its markup. Unoptimised frames are far larger.
pub const LEVEL_STACK_BYTES: usize = if cfg!(debug_assertions) { 3 << 20 } else { 1 << 20 };
const MORE_STACK_BYTES: usize = 4 * LEVEL_STACK_BYTES;

/// Runs middleware, and makes an error in a nullable field null that field. async-graphql alone would null the whole
/// object.
pub struct Node<T>(pub T);

impl<T> Node<T> {
    pub fn of(value: impl Into<T>) -> Self {
        Self(value.into())
    }

    pub fn all<V: Into<T>>(values: impl IntoIterator<Item = V>) -> Vec<Self> {
        values.into_iter().map(Self::of).collect()
    }
}

impl<T: ObjectType + 'static> OutputType for Node<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        resolve_fields(ctx, self).await
    }
}

/// An object of any type. Its future is as large as its largest field's, and would be copied into each future around it.
pub trait Fields: Sync {
    fn object_type(&self) -> Cow<'static, str>;
    fn boxed_field<'a>(&'a self, ctx: &'a Context<'_>) -> BoxFuture<'a, ServerResult<Option<Value>>>;
}

impl<T: ContainerType> Fields for T {
    fn object_type(&self) -> Cow<'static, str> {
        self.introspection_type_name()
    }

    fn boxed_field<'a>(&'a self, ctx: &'a Context<'_>) -> BoxFuture<'a, ServerResult<Option<Value>>> {
        Box::pin(self.resolve_field(ctx))
    }
}

pub async fn resolve_fields(ctx: &ContextSelectionSet<'_>, object: &dyn Fields) -> ServerResult<Value> {
    // Each level polls the next on the same stack, and the deepest query allowed can outgrow a thread's.
    let mut fields = pin!(each_field(ctx, object));
    poll_fn(|task| stacker::maybe_grow(LEVEL_STACK_BYTES, MORE_STACK_BYTES, || fields.as_mut().poll(task))).await
}

/// One after another, since they share a connection anyway. `execution` has merged the selection, and has left no
/// fragments but inline ones that hold one field for one object type.
async fn each_field(ctx: &ContextSelectionSet<'_>, object: &dyn Fields) -> ServerResult<Value> {
    let (selections, allowance) =
        (&ctx.item.node.items, ctx.data::<Arc<Allowance>>().map_err(|it| it.into_server_error(ctx.item.pos))?);
    allowance.check()?;
    let mut answers = IndexMap::with_capacity(selections.len());
    for selection in selections {
        let Some(field) = applying(&selection.node, || object.object_type()) else { continue };
        let answer = match field.node.name.node.as_str() {
            "__typename" => Value::String(object.object_type().into_owned()),
            _ => object.boxed_field(&ctx.with_field(field)).await?.unwrap_or_default(),
        };
        let key = &field.node.response_key().node;
        allowance.spend(key, field.node.selection_set.node.items.is_empty().then_some(&answer))?;
        answers.insert(key.clone(), answer);
    }
    Ok(Value::Object(answers))
}

fn applying(selection: &Selection, type_name: impl Fn() -> Cow<'static, str>) -> Option<&Positioned<Field>> {
    match selection {
        Selection::Field(field) => Some(field),
        Selection::InlineFragment(fragment) if fragment.node.type_condition.as_ref()?.node.on.node == *type_name() => {
            applying(&fragment.node.selection_set.node.items.first()?.node, type_name)
        }
        _ => None,
    }
}

impl<T: ObjectType + 'static> ContainerType for Node<T> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        let chains = ctx.data_opt::<Arc<Chains>>();
        let outcome = match chains.and_then(|chains| chains.get(&T::type_name(), &ctx.item.node.name.node)) {
            None => self.0.boxed_field(ctx).await,
            Some(chain) => Box::pin(middleware::resolve(&self.0, ctx, chain)).await.map(Some),
        };
        contain(ctx, outcome, T::type_name)
    }
}

/// Keeps an error to its field, if that is nullable in the type `parent`.
pub fn contain(
    ctx: &Context<'_>,
    outcome: ServerResult<Option<Value>>,
    parent: impl Fn() -> Cow<'static, str>,
) -> ServerResult<Option<Value>> {
    match outcome {
        Err(error) if is_nullable(ctx, &parent()) => {
            ctx.add_error(if error.path.is_empty() { ctx.set_error_path(error) } else { error });
            Ok(Some(Value::Null))
        }
        outcome => outcome,
    }
}

impl<T: ObjectType + 'static> ObjectType for Node<T> {}

fn is_nullable(ctx: &Context<'_>, parent: &str) -> bool {
    let field = ctx.schema_env.registry.types.get(parent).and_then(|it| it.field_by_name(&ctx.item.node.name.node));
    field.is_some_and(|field| !field.ty.ends_with('!'))
}

/// Declares a GraphQL object that wraps a value of the service.
macro_rules! wrapper {
    ($name:ident($inner:ty)) => {
        pub struct $name(pub $inner);

        impl From<$inner> for $name {
            fn from(inner: $inner) -> Self {
                Self(inner)
            }
        }
    };
}

pub(crate) use wrapper;
