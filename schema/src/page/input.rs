use async_graphql::{InputObject, MaybeUndefined};
use deckle_service::page;

use crate::{
    enums::{Access, ContentFormat, PageKind, Sharing},
    scalars::{DateTime, Json, Ref, patch},
};

/// A field left out keeps its value, and null clears it. Title, description, tags, attributes, template, type,
/// data and content are revised. The rest changes at once, so on a live page it needs PUBLISH.
#[derive(InputObject)]
pub struct PageInput {
    /// PAGE where left out.
    kind: MaybeUndefined<PageKind>,
    /// The page's name where there is none.
    title: MaybeUndefined<String>,
    /// A summary in plain text.
    description: MaybeUndefined<String>,
    /// Replaces all tags.
    tags: MaybeUndefined<Vec<String>>,
    /// Replaces all attributes.
    attributes: MaybeUndefined<Json>,
    /// The name of a content type. With another type than before, the data starts afresh.
    #[graphql(name = "type")]
    content_type: MaybeUndefined<String>,
    /// Values for the type's fields. Sets those that it names and leaves the rest.
    data: MaybeUndefined<Json>,
    /// It cannot open what a section above has closed. Making it more open always needs PUBLISH.
    access: MaybeUndefined<Access>,
    /// For templates and libraries. PRIVATE where left out.
    sharing: MaybeUndefined<Sharing>,
    /// A template that is shared with the page's section.
    template: MaybeUndefined<Ref>,
    /// A language tag such as `en` or `es-MX`. The section's where there is none.
    locale: MaybeUndefined<String>,
    /// Links the page with this one and its other equivalents. Each must have another locale.
    translation_of: MaybeUndefined<Ref>,
    /// The page above this one in menus. It has no bearing on the path.
    parent: MaybeUndefined<Ref>,
    /// Its place among its neighbours, lowest first.
    position: MaybeUndefined<i32>,
    /// Whether menus show it. True where left out.
    in_menu: MaybeUndefined<bool>,
    /// Whether search may find it. True for a new page, where left out.
    searchable: MaybeUndefined<bool>,
    /// The date that readers see. It does not schedule anything.
    published_at: MaybeUndefined<DateTime>,
    /// Sets the named content and leaves the rest.
    contents: MaybeUndefined<Vec<ContentInput>>,
    /// The names of content to remove.
    remove_contents: Option<Vec<String>>,
}

/// A named text for a page.
#[derive(InputObject)]
struct ContentInput {
    /// Such as `body`. Case matters.
    name: String,
    /// It is stored exactly as given.
    source: String,
    /// HTML for new content, where left out.
    format: MaybeUndefined<ContentFormat>,
    /// Whether tags in it are expanded. True for new content, where left out.
    expand_tags: MaybeUndefined<bool>,
}

impl From<PageInput> for page::PageInput {
    fn from(input: PageInput) -> Self {
        let content = |ContentInput { name, source, format, expand_tags }| page::ContentInput {
            name,
            source,
            format: patch(format),
            expand_tags: expand_tags.into(),
        };
        Self {
            kind: patch(input.kind),
            title: input.title.into(),
            description: input.description.into(),
            tags: input.tags.into(),
            attributes: patch(input.attributes),
            content_type: input.content_type.into(),
            data: patch(input.data),
            data_root: None,
            carried: Default::default(),
            access: patch(input.access),
            sharing: patch(input.sharing),
            template: patch(input.template),
            locale: input.locale.into(),
            translation_of: patch(input.translation_of),
            parent: patch(input.parent),
            position: input.position.into(),
            in_menu: input.in_menu.into(),
            searchable: input.searchable.into(),
            published_at: patch(input.published_at),
            contents: input.contents.map_value(|all| all.into_iter().map(content).collect()).into(),
            remove_contents: input.remove_contents.unwrap_or_default(),
        }
    }
}
