mod object;

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object};
use deckle_service::{
    Result,
    section::{self, Lookup},
};

use crate::{
    engine::cms,
    enums::{Access, SectionKind},
    node::Node,
    render::RenderSettingsInput,
    scalars::{Ref, patch},
};
pub use object::Section;

#[derive(Default)]
pub struct Queries;

#[Object(name = "SectionQueries")]
impl Queries {
    /// Give one of path, id and url. An old path answers with the section, whose `path` is the new one.
    async fn section(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its place in the tree; `/` is the root.")] path: Option<String>,
        #[graphql(desc = "Its id.")] id: Option<ID>,
        #[graphql(desc = "Its public address.")] url: Option<String>,
    ) -> Result<Option<Node<Section>>> {
        Ok(section::find(cms(ctx), &Lookup { path, id: id.map(|id| id.0), url }).await?.map(Node::of))
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "SectionMutations")]
impl Mutations {
    /// Creates the section or changes it. Missing parents are created. A new section with only a title and a
    /// description needs WRITE, and all else PUBLISH.
    async fn save_section(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its place in the tree.")] path: String,
        #[graphql(desc = "What to change.")] input: SectionInput,
    ) -> Result<Node<Section>> {
        section::save(cms(ctx), &path, input.into()).await.map(Node::of)
    }

    /// Moves the section and all below it. The old paths redirect. Needs PUBLISH at both places.
    async fn move_section(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Any section but the root.")] section: Ref,
        #[graphql(desc = "Its whole new path, which must be free.")] to: String,
    ) -> Result<Node<Section>> {
        section::move_to(cms(ctx), &section.0, &to).await.map(Node::of)
    }

    /// Makes a new section from a model: the sections, pages, templates, libraries and assets in it that the caller may
    /// read. Links and references within the model lead to the copies. Needs WRITE at the new place.
    async fn copy_section(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The model.")] section: Ref,
        #[graphql(desc = "The copy's whole path, which must be free.")] to: String,
        #[graphql(desc = "What is to differ from the model, as for `saveSection`.")] input: Option<SectionInput>,
        #[graphql(
            desc = "Copies live pages as they are live, and publishes them, which needs PUBLISH. Without it, every \
                    copy is a draft of the newest revision.",
            default
        )]
        publish: bool,
    ) -> Result<Node<Section>> {
        let input = input.map(Into::into).unwrap_or_default();
        Box::pin(section::copy(cms(ctx), &section.0, &to, input, publish)).await.map(Node::of)
    }

    /// Sets the section's template, and takes their own from the pages and sections in it, so that all follow that one.
    /// Live pages change at once and drafts stay drafts. Standalone sections below keep theirs. Needs PUBLISH.
    async fn set_section_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The section.")] section: Ref,
        #[graphql(desc = "A template that is shared with it. Without one, it follows the section above.")]
        template: Option<Ref>,
    ) -> Result<Node<Section>> {
        Box::pin(section::set_template(cms(ctx), &section.0, template.map(|it| it.0))).await.map(Node::of)
    }

    /// Hides the section and all below it from everybody without a key. No page is changed. Needs PUBLISH.
    async fn take_section_offline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The section.")] section: Ref,
    ) -> Result<Node<Section>> {
        section::take_offline(cms(ctx), &section.0).await.map(Node::of)
    }

    /// Gives a section that was taken offline back to its readers. Needs PUBLISH.
    async fn put_section_online(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The section.")] section: Ref,
    ) -> Result<Node<Section>> {
        section::put_online(cms(ctx), &section.0).await.map(Node::of)
    }
}

/// A field left out keeps its value, and null clears it.
#[derive(InputObject)]
struct SectionInput {
    /// Its name where there is none.
    title: MaybeUndefined<String>,
    /// A short text about it.
    description: MaybeUndefined<String>,
    /// NATIVE where left out.
    kind: MaybeUndefined<SectionKind>,
    /// The public address of a STANDALONE section, or of the root.
    base_url: MaybeUndefined<String>,
    /// It holds for all below, which can be stricter but not more open.
    access: MaybeUndefined<Access>,
    /// A language tag, for the pages and sections below that have none.
    locale: MaybeUndefined<String>,
    /// For the pages here and below that have none, as far as it is shared with them.
    template: MaybeUndefined<Ref>,
    /// The per-section plug-ins that act in it and below it. For admins.
    plugins: MaybeUndefined<Vec<String>>,
    /// Changes what tags give in it and below it.
    render: MaybeUndefined<RenderSettingsInput>,
}

impl From<SectionInput> for section::SectionInput {
    fn from(input: SectionInput) -> Self {
        Self {
            title: input.title.into(),
            description: input.description.into(),
            kind: patch(input.kind),
            base_url: input.base_url.into(),
            access: patch(input.access),
            locale: input.locale.into(),
            template: patch(input.template),
            plugins: input.plugins.into(),
            render: patch(input.render),
        }
    }
}
