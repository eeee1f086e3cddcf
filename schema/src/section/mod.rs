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
