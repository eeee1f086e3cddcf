use async_graphql::{InputObject, MaybeUndefined};
use deckle_service::content_type::{self, FieldSpec, TypeInput};

use super::object::{ContentTypeKind, FieldType};
use crate::{enums::ContentFormat, scalars::Json};

/// A field left out keeps its value, and null clears it.
#[derive(InputObject)]
pub struct ContentTypeInput {
    /// The type's name until now. It is ignored where there is no such type, so a save can be repeated.
    renamed_from: Option<String>,
    /// PAGE where left out. It cannot be changed.
    kind: Option<ContentTypeKind>,
    /// What a form calls it.
    label: MaybeUndefined<String>,
    /// What a form says about it.
    help: MaybeUndefined<String>,
    /// The field of `Query` that lists its pages. By default the plural of its name, such as `products`.
    list_name: MaybeUndefined<String>,
    /// Replaces all fields. One with the name of a present field keeps that field's values.
    fields: Option<Vec<FieldInput>>,
}

/// The whole definition of a field.
#[derive(InputObject)]
struct FieldInput {
    /// Its name in the schema, which starts with a small letter.
    name: String,
    /// The field whose values it takes over. It is ignored where there is no such field.
    renamed_from: Option<String>,
    /// What it holds.
    #[graphql(name = "type")]
    kind: FieldType,
    /// Whether it holds a list of those. BLOCKS always does.
    list: Option<bool>,
    /// What a form calls it.
    label: Option<String>,
    /// What a form says about it.
    help: Option<String>,
    /// The value for a new page or group that gives none. A required field has it wherever it has no other.
    default: Option<Json>,
    /// Whether it must have a value. A blank text and an empty list are none.
    required: Option<bool>,
    /// Whether no two pages of the type may have the same value, unless they are translations of each other.
    unique: Option<bool>,
    /// The least number, date or time.
    min: Option<Json>,
    /// The greatest number, date or time.
    max: Option<Json>,
    /// The fewest characters in a text.
    min_length: Option<i32>,
    /// The most characters in a text.
    max_length: Option<i32>,
    /// The fewest items in a list that has any.
    min_items: Option<i32>,
    /// The most items in a list.
    max_items: Option<i32>,
    /// A regular expression that the whole of a text must match.
    pattern: Option<String>,
    /// The values of an ENUM, in their order.
    options: Option<Vec<String>>,
    /// The language of new RICH_TEXT. HTML where left out.
    format: Option<ContentFormat>,
    /// The types of page that a REFERENCE may lead to. Any page, where left out.
    targets: Option<Vec<String>>,
    /// The one group of a GROUP, or those that BLOCKS mixes.
    groups: Option<Vec<String>>,
}

impl From<ContentTypeInput> for TypeInput {
    fn from(input: ContentTypeInput) -> Self {
        Self {
            renamed_from: input.renamed_from,
            kind: input.kind.map(Into::into),
            label: input.label.into(),
            help: input.help.into(),
            list_name: input.list_name.into(),
            fields: input.fields.map(|fields| fields.into_iter().map(Into::into).collect()),
        }
    }
}

impl From<FieldInput> for content_type::FieldInput {
    fn from(input: FieldInput) -> Self {
        let spec = FieldSpec {
            name: input.name,
            kind: input.kind.into(),
            list: input.list.unwrap_or_default(),
            label: input.label,
            help: input.help,
            default: input.default.map(Into::into),
            required: input.required.unwrap_or_default(),
            unique: input.unique.unwrap_or_default(),
            min: input.min.map(Into::into),
            max: input.max.map(Into::into),
            min_length: input.min_length,
            max_length: input.max_length,
            min_items: input.min_items,
            max_items: input.max_items,
            options: input.options.unwrap_or_default(),
            format: input.format.map(Into::into),
        };
        let (targets, groups) = (input.targets.unwrap_or_default(), input.groups.unwrap_or_default());
        Self { spec, renamed_from: input.renamed_from, pattern: input.pattern, targets, groups }
    }
}
