use std::sync::Arc;

use async_graphql::{Context, Enum, Object};
use deckle_service::content_type::{self, Field};

use crate::{
    engine::cms,
    enums::ContentFormat,
    node::{Node, wrapper},
    scalars::Json,
};

/// What a content type is for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "content_type::TypeKind")]
pub enum ContentTypeKind {
    /// The data of pages.
    Page,
    /// Fields that other types nest, in GROUP and BLOCKS fields.
    Group,
}

/// What a field holds.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "content_type::FieldType")]
pub enum FieldType {
    /// Plain text.
    String,
    /// Markup with tags. It is saved as a string and read as a `Content`.
    RichText,
    /// A whole number of 32 bits.
    Int,
    /// A number.
    Float,
    /// True or false.
    Boolean,
    /// A day, without a time zone.
    Date,
    /// A moment.
    DateTime,
    /// An email address.
    Email,
    /// An http, https, mailto or tel URL, or a path that starts with a slash.
    Url,
    /// One of its `options`.
    Enum,
    /// Any JSON value.
    Json,
    /// A page. It is saved as a path or an id.
    Reference,
    /// A file. It is saved as a path or an id.
    Asset,
    /// The fields of one group.
    Group,
    /// A list of mixed groups. Each is saved as an object with one key, the group's name.
    Blocks,
}

wrapper!(ContentType(Arc<content_type::ContentType>));

/// The definition of a type, with all that a form for it needs.
#[Object]
impl ContentType {
    /// Its name in the schema.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether it is for pages or a group.
    async fn kind(&self) -> ContentTypeKind {
        self.0.kind.into()
    }

    /// What a form calls it.
    async fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    /// What a form says about it.
    async fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The field of `Query` that lists its pages; null for a group.
    async fn list_name(&self) -> Option<String> {
        (!self.0.is_group()).then(|| self.0.list_name())
    }

    /// In the order they were given.
    async fn fields(&self) -> Vec<Node<FieldDefinition>> {
        Node::all(self.0.fields.iter().cloned())
    }
}

wrapper!(FieldDefinition(Field));

/// One field of a content type.
#[Object]
impl FieldDefinition {
    /// Its name in the schema.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// What it holds.
    #[graphql(name = "type")]
    async fn kind(&self) -> FieldType {
        self.0.kind.into()
    }

    /// Whether it holds a list of those.
    async fn list(&self) -> bool {
        self.0.list
    }

    /// What a form calls it.
    async fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    /// What a form says about it.
    async fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The value for a new page or group that gives none.
    #[graphql(name = "default")]
    async fn default_value(&self) -> Option<Json> {
        self.0.default.clone().map(Json)
    }

    /// Whether it must have a value.
    async fn required(&self) -> bool {
        self.0.required
    }

    /// Whether no two pages may have the same value, unless they are translations of each other.
    async fn unique(&self) -> bool {
        self.0.unique
    }

    /// The least number, date or time.
    async fn min(&self) -> Option<Json> {
        self.0.min.clone().map(Json)
    }

    /// The greatest number, date or time.
    async fn max(&self) -> Option<Json> {
        self.0.max.clone().map(Json)
    }

    /// The fewest characters in a text.
    async fn min_length(&self) -> Option<i32> {
        self.0.min_length
    }

    /// The most characters in a text.
    async fn max_length(&self) -> Option<i32> {
        self.0.max_length
    }

    /// The fewest items in a list that has any.
    async fn min_items(&self) -> Option<i32> {
        self.0.min_items
    }

    /// The most items in a list.
    async fn max_items(&self) -> Option<i32> {
        self.0.max_items
    }

    /// A regular expression that the whole of a text must match.
    async fn pattern(&self) -> Option<&str> {
        self.0.pattern()
    }

    /// The values of an ENUM.
    async fn options(&self) -> &[String] {
        &self.0.options
    }

    /// The language of new RICH_TEXT.
    async fn format(&self) -> Option<ContentFormat> {
        self.0.format.map(Into::into)
    }

    /// The names of the types that a REFERENCE may lead to. Empty where it may lead to any page.
    async fn targets(&self, ctx: &Context<'_>) -> Vec<String> {
        names(ctx, &self.0.targets)
    }

    /// The names of the groups in a GROUP or BLOCKS.
    async fn groups(&self, ctx: &Context<'_>) -> Vec<String> {
        names(ctx, &self.0.groups)
    }
}

fn names(ctx: &Context<'_>, ids: &[i64]) -> Vec<String> {
    cms(ctx).model().names(ids).into_iter().map(Into::into).collect()
}
