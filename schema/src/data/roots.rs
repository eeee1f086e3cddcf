//! Resolves the lists and the save mutations of content types.

use std::borrow::Cow;

use async_graphql::{
    ContainerType, Context, ContextSelectionSet, InputType, ObjectType, OutputType, Positioned, ServerResult, Value,
    parser::types::Field,
    registry::{MetaTypeId, ObjectBuilder, Registry},
};
use deckle_service::{
    Error, Window,
    content_type::ContentType,
    page::{self, Origin, Save, View, data},
};

use super::{
    PageData, arguments, failure,
    object::{Object, answer},
    served,
};
use crate::{engine::cms, enums::Stage, node, page::PageInput, scalars::Json};

/// A part of a root that declares no field, and answers those that `declare` adds.
#[derive(Default)]
pub struct Root<const WRITES: bool>;

pub type Queries = Root<false>;
pub type Mutations = Root<true>;

impl<const WRITES: bool> OutputType for Root<WRITES> {
    fn type_name() -> Cow<'static, str> {
        if WRITES { "DataMutations" } else { "DataQueries" }.into()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        let empty = |_: &mut Registry| ObjectBuilder::new(Self::type_name(), Default::default()).build();
        registry.create_output_type::<Self, _>(MetaTypeId::Object, empty)
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        node::resolve_fields(ctx, self).await
    }
}

impl<const WRITES: bool> ContainerType for Root<WRITES> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        let root_name = if WRITES { ContentType::save_name } else { ContentType::list_name };
        let found = served(ctx).page_types().find(|of| root_name(of) == ctx.item.node.name.node.as_str());
        let Some(of) = found else { return Ok(None) };
        if WRITES { save(ctx, of).await } else { list(ctx, of).await }.map(Some)
    }
}

impl<const WRITES: bool> ObjectType for Root<WRITES> {}

fn argument<T: InputType>(ctx: &Context<'_>, name: &str) -> ServerResult<Option<T>> {
    ctx.param_value(name, None).map(|(_, value)| value)
}

fn json(ctx: &Context<'_>, name: &str) -> ServerResult<serde_json::Value> {
    Ok(argument::<Json>(ctx, name)?.map(Into::into).unwrap_or_default())
}

async fn list(ctx: &Context<'_>, of: &ContentType) -> ServerResult<Value> {
    let failed = |error| failure(ctx, error);
    let filter = arguments::filter(served(ctx), of, &json(ctx, "where")?).map_err(failed)?;
    let order = arguments::order(&json(ctx, "orderBy")?).map_err(failed)?;
    let stage = argument::<Stage>(ctx, "stage")?.unwrap_or_default();
    let view = View::new(stage.of(ctx), argument::<String>(ctx, "locale")?.as_deref()).map_err(failed)?;
    let window = Window {
        first: argument(ctx, "first")?,
        after: argument(ctx, "after")?,
        last: argument(ctx, "last")?,
        before: argument(ctx, "before")?,
        skip: argument(ctx, "skip")?,
    };
    let listing = Box::pin(data::list(cms(ctx), &of.name, &filter, &order, &view, &window)).await.map_err(failed)?;
    answer(ctx, Object::Connection(of, &listing)).await
}

async fn save(ctx: &Context<'_>, of: &ContentType) -> ServerResult<Value> {
    let mut input: page::PageInput = argument::<PageInput>(ctx, "input")?.map(Into::into).unwrap_or_default();
    if input.content_type.is_some() || input.data.is_some() {
        return Err(failure(ctx, Error::invalid("input", "must not have type or data here")));
    }
    (input.content_type, input.data) = (Some(Some(of.name.clone())), Some(Some(json(ctx, "data")?)));
    let save = Save {
        path: argument(ctx, "path")?.unwrap_or_default(),
        input,
        expected_revision: argument(ctx, "expectedRevision")?,
        publish: argument(ctx, "publish")?.unwrap_or_default(),
        origin: Origin::Caller,
    };
    let page = Box::pin(page::save(cms(ctx), save)).await.map_err(|error| failure(ctx, as_argument(error)))?;
    answer(ctx, PageData::required(ctx, &page)?).await
}

/// Here the data is an argument of its own.
fn as_argument(mut error: Error) -> Error {
    if error.fields.is_empty() {
        return error;
    }
    for fault in error.fields.iter_mut().filter(|fault| fault.field.starts_with("input.data")) {
        fault.field.replace_range(.."input.".len(), "");
    }
    Error::invalid_fields(error.fields)
}
