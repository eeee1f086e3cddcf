//! Resolves the objects whose GraphQL type is known only at run time.

use std::borrow::Cow;

use async_graphql::{
    ContainerType, Context, ContextSelectionSet, OutputType, Positioned, ServerResult, Value,
    parser::types::Field as Selected,
    registry::{MetaTypeId, Registry},
};
use deckle_service::{
    Error, Listing, Result,
    content_type::{self, ContentType, Field, FieldType, Record},
    page::{self, data},
};

use super::{declare, failure, served};
use crate::{
    asset::Asset,
    connection::PageInfo,
    engine::cms,
    node::{self, Node},
    page::{Content, Page},
};

/// A page's data, as the interface that all page types implement.
pub struct PageData {
    page: page::Page,
    record: Record,
}

impl PageData {
    pub fn of(ctx: &Context<'_>, page: &page::Page) -> Result<Option<Self>> {
        Ok(page.typed_as(served(ctx))?.map(|record| Self { page: page.clone(), record }))
    }

    /// For a page that is known to have a type.
    pub(super) fn required(ctx: &Context<'_>, page: &page::Page) -> ServerResult<Self> {
        let data =
            Self::of(ctx, page).and_then(|data| data.ok_or_else(|| Error::conflict("The page's type has changed.")));
        data.map_err(|error| failure(ctx, error))
    }
}

impl OutputType for PageData {
    fn type_name() -> Cow<'static, str> {
        "PageData".into()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        registry.create_output_type::<Self, _>(MetaTypeId::Interface, |_| declare::interface())
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, field: &Positioned<Selected>) -> ServerResult<Value> {
        match ctx.data_unchecked::<content_type::Model>().get(self.record.type_id) {
            Some(of) => Object::Record(of, &self.page, &self.record).resolve(ctx, field).await,
            None => Ok(Value::Null),
        }
    }
}

pub(super) enum Object<'a> {
    Record(&'a ContentType, &'a page::Page, &'a Record),
    Connection(&'a ContentType, &'a Listing<page::Page>),
    Edge(&'a ContentType, &'a page::Page, Option<String>),
}

impl OutputType for Object<'_> {
    fn type_name() -> Cow<'static, str> {
        PageData::type_name()
    }

    fn introspection_type_name(&self) -> Cow<'static, str> {
        match self {
            Self::Record(of, ..) => of.name.clone().into(),
            Self::Connection(of, _) => format!("{}Connection", of.name).into(),
            Self::Edge(of, ..) => format!("{}Edge", of.name).into(),
        }
    }

    fn create_type_info(registry: &mut Registry) -> String {
        PageData::create_type_info(registry)
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, _: &Positioned<Selected>) -> ServerResult<Value> {
        node::resolve_fields(ctx, self).await
    }
}

impl ContainerType for Object<'_> {
    async fn resolve_field(&self, ctx: &Context<'_>) -> ServerResult<Option<Value>> {
        let outcome = self.field(ctx, &ctx.item.node.name.node).await;
        node::contain(ctx, outcome.map(Some), || self.introspection_type_name())
    }
}

/// Resolves the field's selection on the value.
pub(super) async fn answer(ctx: &Context<'_>, value: impl OutputType) -> ServerResult<Value> {
    value.resolve(&ctx.with_selection_set(&ctx.item.node.selection_set), ctx.item).await
}

impl Object<'_> {
    async fn field(&self, ctx: &Context<'_>, name: &str) -> ServerResult<Value> {
        match (self, name) {
            (Self::Record(of, page, record), _) => match of.field(name) {
                Some(field) => value(ctx, page, field, record.values.get(&field.id)).await,
                None => answer(ctx, Node(Page((*page).clone()))).await,
            },
            (Self::Connection(_, listing), "nodes") => {
                let nodes = listing.items.iter().map(|page| PageData::required(ctx, page));
                answer(ctx, nodes.collect::<ServerResult<Vec<_>>>()?).await
            }
            (Self::Connection(of, listing), "edges") => {
                let edges =
                    listing.items.iter().enumerate().map(|(at, page)| Object::Edge(of, page, listing.cursor(at)));
                answer(ctx, edges.collect::<Vec<_>>()).await
            }
            (Self::Connection(_, listing), "pageInfo") => answer(ctx, Node(PageInfo::of(listing))).await,
            (Self::Connection(_, listing), _) => {
                listing.total(cms(ctx)).await.map(Value::from).map_err(|error| failure(ctx, error))
            }
            (Self::Edge(_, page, _), "node") => answer(ctx, PageData::required(ctx, page)?).await,
            (Self::Edge(.., cursor), _) => answer(ctx, cursor).await,
        }
    }
}

async fn value(
    ctx: &Context<'_>,
    page: &page::Page,
    field: &Field,
    value: Option<&content_type::Value>,
) -> ServerResult<Value> {
    let (model, failed) = (served(ctx), |error| failure(ctx, error));
    let Some(value) = value else { return Ok(if field.list { Value::List(Vec::new()) } else { Value::Null }) };
    match field.kind {
        FieldType::Reference => {
            let pages = Box::pin(data::referenced(cms(ctx), page, field, value)).await.map_err(failed)?;
            one_or_all(ctx, field, Node::<Page>::all(pages)).await
        }
        FieldType::Asset => {
            let assets = Box::pin(data::assets(cms(ctx), page, value)).await.map_err(failed)?;
            one_or_all(ctx, field, Node::<Asset>::all(assets)).await
        }
        FieldType::RichText => {
            let contents = value.items().iter().filter_map(|item| match item {
                content_type::Value::RichText(text) => Some(page::Content::of_field(page, field, text)),
                _ => None,
            });
            one_or_all(ctx, field, Node::<Content>::all(contents)).await
        }
        FieldType::Group | FieldType::Blocks => {
            let groups = value.items().iter().filter_map(|item| match item {
                content_type::Value::Group(group) => Some(Object::Record(model.get(group.type_id)?, page, group)),
                _ => None,
            });
            one_or_all(ctx, field, groups.collect()).await
        }
        _ => {
            let json = model.json_of(field, value, &|_| None).unwrap_or_default();
            Value::from_json(json).map_err(Error::internal).map_err(failed)
        }
    }
}

async fn one_or_all(ctx: &Context<'_>, field: &Field, mut items: Vec<impl OutputType>) -> ServerResult<Value> {
    if field.list { answer(ctx, items).await } else { answer(ctx, items.pop()).await }
}
