//! A copy of what checking a request needs from the schema. It is read out of async-graphql's hidden registry.

use std::{borrow::Cow, cell::Cell, collections::HashMap, sync::Arc};

use async_graphql::{
    InputType, InputValueResult, Name, SchemaBuilder, Value,
    parser::types::{BaseType, OperationType, Type},
    registry::{MetaField, MetaInputValue, MetaType, Registry},
};
use indexmap::{IndexMap, IndexSet};

#[derive(Default)]
pub(super) struct Types {
    by_name: HashMap<String, Kind>,
    query: String,
    mutation: Option<String>,
    subscription: Option<String>,
}

pub(super) type Validator = Arc<dyn Fn(&Value) -> bool + Send + Sync>;

pub(super) enum Kind {
    Scalar(Option<Validator>),
    Enum(IndexSet<String>),
    Input { fields: Inputs, one_of: bool },
    Composite(Composite),
}

/// An object, an interface or a union.
pub(super) struct Composite {
    pub name: String,
    pub is_object: bool,
    pub fields: IndexMap<String, Arc<FieldDefinition>>,
    /// The object types that a value of this type can have.
    pub objects: Arc<[Name]>,
}

pub(super) struct FieldDefinition {
    pub ty: Type,
    pub arguments: Inputs,
    pub is_leaf: bool,
    pub is_introspection: bool,
}

/// The arguments of a field, or the fields of an input object.
pub(super) type Inputs = IndexMap<String, Input>;

pub(super) struct Input {
    pub ty: Type,
    /// As the SDL writes it.
    pub default: Option<String>,
}

impl Types {
    /// A builder shows its registry only to a type that is being registered, so this registers one that adds nothing.
    pub fn of<Q, M, S>(builder: SchemaBuilder<Q, M, S>) -> (SchemaBuilder<Q, M, S>, Self) {
        (builder.register_input_type::<Probe>(), COPIED.take())
    }

    pub fn get(&self, name: &str) -> Option<&Kind> {
        self.by_name.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub fn composite(&self, name: &str) -> Option<&Composite> {
        match self.get(name)? {
            Kind::Composite(composite) => Some(composite),
            _ => None,
        }
    }

    pub fn root(&self, operation: OperationType) -> Option<&Composite> {
        match operation {
            OperationType::Query => self.composite(&self.query),
            OperationType::Mutation => self.composite(self.mutation.as_ref()?),
            OperationType::Subscription => self.composite(self.subscription.as_ref()?),
        }
    }
}

/// The type's name without its lists and exclamation marks.
pub(super) fn named(ty: &Type) -> &str {
    match &ty.base {
        BaseType::Named(name) => name,
        BaseType::List(item) => named(item),
    }
}

pub(super) fn non_null(name: &str) -> Type {
    Type { base: BaseType::Named(Name::new(name)), nullable: false }
}

fn copy_type(ty: &MetaType, registry: &Registry) -> Kind {
    match ty {
        MetaType::Scalar { is_valid, .. } => Kind::Scalar(is_valid.clone()),
        MetaType::Enum { enum_values, .. } => Kind::Enum(enum_values.keys().cloned().collect()),
        MetaType::InputObject { input_fields, oneof, .. } => {
            Kind::Input { fields: copy_inputs(input_fields), one_of: *oneof }
        }
        MetaType::Object { .. } | MetaType::Interface { .. } | MetaType::Union { .. } => {
            let typename = MetaField::new("__typename", "String!");
            let fields = ty.fields().into_iter().flat_map(IndexMap::values).chain([&typename]);
            Kind::Composite(Composite {
                name: ty.name().into(),
                is_object: !ty.is_abstract(),
                fields: fields.map(|field| (field.name.clone(), copy_field(field, ty, registry).into())).collect(),
                objects: match ty.possible_types() {
                    Some(names) => names.iter().map(Name::new).collect(),
                    None => [Name::new(ty.name())].into(),
                },
            })
        }
    }
}

fn copy_field(field: &MetaField, parent: &MetaType, registry: &Registry) -> FieldDefinition {
    FieldDefinition {
        ty: parse_type(&field.ty),
        arguments: copy_inputs(&field.args),
        is_leaf: registry.concrete_type_by_name(&field.ty).is_none_or(MetaType::is_leaf),
        is_introspection: parent.name().starts_with("__"),
    }
}

fn copy_inputs(inputs: &IndexMap<String, MetaInputValue>) -> Inputs {
    let copy = |input: &MetaInputValue| Input { ty: parse_type(&input.ty), default: input.default_value.clone() };
    inputs.iter().map(|(name, input)| (name.clone(), copy(input))).collect()
}

fn parse_type(written: &str) -> Type {
    Type::new(written).expect("the schema's types have balanced brackets")
}

thread_local! {
    static COPIED: Cell<Types> = Cell::default();
}

struct Probe;

impl InputType for Probe {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        "Probe".into()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        COPIED.set(Types {
            by_name: registry.types.iter().map(|(name, ty)| (name.clone(), copy_type(ty, registry))).collect(),
            query: registry.query_type.clone(),
            mutation: registry.mutation_type.clone(),
            subscription: registry.subscription_type.clone(),
        });
        Self::qualified_type_name()
    }

    fn parse(_: Option<Value>) -> InputValueResult<Self> {
        Ok(Self)
    }

    fn to_value(&self) -> Value {
        Value::Null
    }

    fn as_raw_value(&self) -> Option<&Self> {
        Some(self)
    }
}
