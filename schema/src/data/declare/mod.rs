//! Adds a model's types and root fields to the schema that is being built.

mod filters;
mod records;
mod roots;

use std::{borrow::Cow, cell::Cell};

use async_graphql::{
    InputType, InputValueResult, SchemaBuilder, Value,
    registry::{
        EnumBuilder, InputObjectBuilder, MetaEnumValue, MetaField, MetaInputValue, MetaType, ObjectBuilder, Registry,
    },
};
use deckle_service::content_type::Model;

use crate::scalars::Date;
pub(super) use records::interface;

thread_local! {
    static DECLARING: Cell<Model> = Cell::default();
}

/// A builder shows its registry only to a type that is being registered, so this registers one that adds the others.
pub fn with_types<Q, M, S>(builder: SchemaBuilder<Q, M, S>, model: Model) -> SchemaBuilder<Q, M, S> {
    DECLARING.set(model.clone());
    builder.register_input_type::<Declaration>().data(model)
}

struct Declaration;

impl InputType for Declaration {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        "Declaration".into()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        let model = DECLARING.take();
        <Date as InputType>::create_type_info(registry);
        filters::declare_shared(registry, &model);
        for of in model.all() {
            records::declare(registry, &model, of);
            filters::declare(registry, &model, of);
        }
        model.page_types().for_each(|of| roots::declare(registry, &model, of));
        Self::qualified_type_name()
    }

    fn parse(_: Option<Value>) -> InputValueResult<Self> {
        Ok(Self)
    }

    fn to_value(&self) -> Value {
        Value::Null
    }

    fn as_raw_value(&self) -> Option<&Self> {
        None
    }
}

fn field(name: &str, ty: impl Into<String>, description: impl Into<String>) -> MetaField {
    MetaField { description: Some(description.into()), ..MetaField::new(name, ty) }
}

fn input(name: &str, ty: impl Into<String>, description: impl Into<String>) -> MetaInputValue {
    MetaInputValue { description: Some(description.into()), ..MetaInputValue::new(name, ty) }
}

fn option(name: &str, description: impl Into<String>) -> MetaEnumValue {
    MetaEnumValue { description: Some(description.into()), ..MetaEnumValue::new(name) }
}

fn object(name: &str, description: String, fields: impl IntoIterator<Item = MetaField>) -> MetaType {
    let fields = fields.into_iter().map(|field| (field.name.clone(), field)).collect();
    ObjectBuilder::new(name, fields).description(Some(description)).build()
}

fn input_object(
    name: &str,
    description: String,
    fields: impl IntoIterator<Item = MetaInputValue>,
) -> InputObjectBuilder {
    let fields = fields.into_iter().map(|field| (field.name.clone(), field)).collect();
    InputObjectBuilder::new(name, fields).description(Some(description))
}

fn enumeration(name: &str, description: String, values: impl IntoIterator<Item = MetaEnumValue>) -> MetaType {
    let values = values.into_iter().map(|value| (value.name.clone(), value)).collect();
    EnumBuilder::new(name, values).description(Some(description)).build()
}

fn add(registry: &mut Registry, ty: MetaType) {
    registry.types.insert(ty.name().into(), ty);
}
