mod input;
mod object;

use async_graphql::{Context, Object};
use deckle_service::{
    Result,
    asset::{self, Save},
    media,
    page::View,
};

use crate::{engine::cms, enums::Stage, node::Node, page::Page, scalars::Ref};
use input::AssetInput;
pub use input::Upload;
pub use object::{Asset, AssetConnection};

#[derive(Default)]
pub struct Queries;

#[Object(name = "AssetQueries")]
impl Queries {
    /// One asset, or null.
    async fn asset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id, or its `path`.")] asset: Ref,
        #[graphql(desc = "Whether to look in its page's live revision or in the newest.", default)] stage: Stage,
    ) -> Result<Option<Node<Asset>>> {
        Ok(asset::find(cms(ctx), "asset", &asset.0, &View::at(stage.of(ctx))).await?.map(Node::of))
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "AssetMutations")]
impl Mutations {
    /// Adds a file to the draft of a page or library, or changes the asset of that name. Needs WRITE.
    async fn save_asset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page, template or library that it belongs to.")] page: Ref,
        #[graphql(desc = "Such as `wheel.jpg`. By default, the name that the file was sent under.")] name: Option<
            String,
        >,
        #[graphql(desc = "Its bytes. Leave it out to keep the file that the asset has.")] file: Option<Upload>,
        #[graphql(desc = "What else to change.")] input: Option<AssetInput>,
        #[graphql(desc = "Also makes the page's draft live, which needs PUBLISH.", default)] publish: bool,
    ) -> Result<Node<Asset>> {
        let file = file.map(|file| media::attached(cms(ctx), &file.0)).transpose()?;
        let input = input.map(Into::into).unwrap_or_default();
        asset::save(cms(ctx), Save { page: page.0, name, file, input, publish }).await.map(Node::of)
    }

    /// Takes an asset out of the page's draft, and returns that draft. Earlier revisions keep it. Needs WRITE.
    async fn delete_asset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The page, template or library that it belongs to.")] page: Ref,
        #[graphql(desc = "The asset's name.")] name: String,
        #[graphql(desc = "Also makes the page's draft live, which needs PUBLISH.", default)] publish: bool,
    ) -> Result<Node<Page>> {
        asset::delete(cms(ctx), &page.0, &name, publish).await.map(Node::of)
    }
}
