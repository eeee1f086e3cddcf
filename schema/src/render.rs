//! The `render` query, and a section's settings for it.

use std::sync::Arc;

use async_graphql::{Context, InputObject, MaybeUndefined, Object, SimpleObject};
use deckle_service::{Result, page::View, render};
use serde_json::{Map, Value};

use crate::{
    engine::cms,
    enums::{ContentFormat, Severity, Stage},
    node::{Node, wrapper},
    scalars::{Json, Ref},
};

#[derive(Default)]
pub struct Queries;

#[Object(name = "RenderQueries")]
impl Queries {
    /// Expands the tags in `source`, as if it stood on `page`. Without `source`: the page's content named `layout`,
    /// which normally comes from its template, or else its `body`.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn render(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Text with tags. Its markup is sanitised unless the caller is an admin.")] source: Option<
            String,
        >,
        #[graphql(desc = "The language of `source`.", default_with = "ContentFormat::Html")] format: ContentFormat,
        #[graphql(desc = "The current page. One that the caller may not read is NOT_FOUND.")] page: Option<Ref>,
        #[graphql(desc = "Picks the page's equivalent, and the language of dates, quotation marks and messages.")]
        locale: Option<String>,
        #[graphql(desc = "An object with the values of `[[name]]`. They are always text, never markup or tags.")]
        variables: Option<Json>,
        #[graphql(desc = "Live pages, or the newest revisions within the caller's keys.", default)] stage: Stage,
    ) -> Result<Node<Rendered>> {
        let view = View::new(stage.of(ctx), locale.as_deref())?;
        let (page, variables) = (page.map(Into::into), variables.map(Into::into));
        let input = render::Input { source, format: format.into(), page, variables };
        render::render(cms(ctx), input, &view).await.map(Node::of)
    }
}

wrapper!(Rendered(render::Rendered));

/// The result of a render.
#[Object]
impl Rendered {
    /// With tags expanded and Markdown turned into HTML. A layout that is a feed gives XML.
    async fn html(&self) -> &str {
        &self.0.html
    }

    /// What a reader sees, without markup.
    async fn text(&self) -> Result<String> {
        self.0.text().await
    }

    /// Its faults. The rest has still been rendered, though after an ERROR no further tag was expanded.
    async fn diagnostics(&self) -> Vec<Node<Diagnostic>> {
        Node::all(self.0.diagnostics.iter().cloned())
    }
}

/// A fault in a source.
#[derive(SimpleObject)]
struct Diagnostic {
    /// How much it matters.
    severity: Severity,
    /// What is wrong, and in which content unless that is `source`.
    message: String,
    /// `LIMIT_EXCEEDED`, if the render has reached one of its bounds.
    code: Option<String>,
    /// The line of the tag, from 1.
    line: Option<u32>,
    /// The column of the tag, in characters from 1.
    column: Option<u32>,
}

impl From<deckle_service::Diagnostic> for Diagnostic {
    fn from(diagnostic: deckle_service::Diagnostic) -> Self {
        let deckle_service::Diagnostic { severity, message, code, line, column, .. } = diagnostic;
        let code = serde_json::json!(code).as_str().map(Into::into);
        Self { severity: severity.into(), message, code, line, column }
    }
}

/// Declares each setting once, for both the object and the input.
macro_rules! settings {
    ($(#[doc = $doc:tt] $field:ident: $type:ident,)*) => {
        /// What tags give in a section: the server's settings, as it and the sections above it change them.
        #[derive(SimpleObject)]
        pub struct RenderSettings {
            $(#[doc = $doc] $field: $type,)*
        }

        impl From<Arc<render::Settings>> for RenderSettings {
            fn from(settings: Arc<render::Settings>) -> Self {
                let settings = Arc::unwrap_or_clone(settings);
                Self { $($field: settings.$field.into(),)* }
            }
        }

        /// A field left out keeps its value, and null takes it from the section above again.
        #[derive(InputObject)]
        pub struct RenderSettingsInput {
            $(#[doc = $doc] $field: MaybeUndefined<$type>,)*
        }

        impl From<RenderSettingsInput> for Map<String, Value> {
            fn from(input: RenderSettingsInput) -> Self {
                let fields = [$((stringify!($field), Option::<Option<$type>>::from(input.$field).map(Value::from)),)*];
                fields.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
            }
        }
    };
}

settings! {
    /// The class of a link to the current page.
    active_class: String,
    /// The class of a link from `[url]`.
    external_class: String,
    /// The class of a link to a file.
    download_class: String,
    /// The class of `[nav]`, and the start of those of its variants, as in `nav-breadcrumbs`.
    nav_class: String,
    /// The text before the title in `[nav.prev]`.
    prev_prefix: String,
    /// The text after the title in `[nav.prev]`.
    prev_suffix: String,
    /// The text before the title in `[nav.next]`.
    next_prefix: String,
    /// The text after the title in `[nav.next]`.
    next_suffix: String,
    /// How many spaces `[tab]` gives, up to 16. 0 gives a tab.
    expand_tab: i32,
    /// The file extension for pages that are exported as files, without its dot.
    page_extension: String,
}
