use async_graphql::{Context, ID, Object, SimpleObject};
use deckle_service::{
    Result,
    asset::{self, Rendition},
};

use super::input::{ImageFit, ImageFormat};
use crate::{
    connection::connection,
    engine::cms,
    node::{Node, wrapper},
    page::Page,
    scalars::DateTime,
};

connection!(
    /// A part of a page's assets.
    AssetConnection<asset::Asset, Asset> {}
);

wrapper!(Asset(asset::Asset));

/// A file that belongs to a page or library. It is revised and published with that page, and shares its access.
#[Object]
impl Asset {
    /// It stays the same when the file is replaced or its page moves.
    async fn id(&self) -> ID {
        self.0.id().into()
    }

    /// Such as `wheel.jpg`. No other asset of its page has it, in any letter case.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// Its page's path and its name, as `Query.asset` and tags take it. It is not a URL.
    async fn path(&self) -> String {
        self.0.path()
    }

    /// The page, template or library that it belongs to.
    async fn page(&self) -> Node<Page> {
        Node::of(self.0.page().clone())
    }

    /// Such as `image/jpeg`, told from the file's bytes.
    async fn media_type(&self) -> &str {
        self.0.media_type()
    }

    /// In bytes.
    async fn size(&self) -> i64 {
        self.0.size()
    }

    /// The digest of the file as it is stored, in hexadecimal.
    async fn sha256(&self) -> &str {
        self.0.sha256()
    }

    /// In pixels, as a JPEG, PNG, WebP, GIF or SVG image is shown. Null for other files.
    async fn width(&self) -> Option<i32> {
        self.0.width()
    }

    /// In pixels, as `width` is.
    async fn height(&self) -> Option<i32> {
        self.0.height()
    }

    /// What an image shows, for those who cannot see it.
    async fn alt(&self) -> Option<&str> {
        self.0.alt()
    }

    /// The point that a crop keeps in view. Without one, that is the centre.
    async fn focal_point(&self) -> Option<Node<FocalPoint>> {
        self.0.focal_point().map(|(x, y)| Node(FocalPoint { x, y }))
    }

    /// When its file, alt text or focal point was last changed.
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at())
    }

    /// Where to fetch it. Unless anyone may read the asset, the URL is signed and expires. Still JPEG, PNG and WebP
    /// images follow the arguments, but are never enlarged. Other files ignore them.
    async fn url(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "In pixels, 4096 at most.")] width: Option<i32>,
        #[graphql(desc = "In pixels, 4096 at most.")] height: Option<i32>,
        #[graphql(desc = "Matters where both sides are given. By default COVER.")] fit: Option<ImageFit>,
        #[graphql(desc = "By default the image's own.")] format: Option<ImageFormat>,
    ) -> Result<String> {
        self.0.url(cms(ctx), &rendition(width, height, fit, format))
    }

    /// For an `<img>`: what `url` gives for the same arguments, at several widths up to twice its own. Null for a
    /// file that cannot be resized.
    async fn srcset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The widest that it will be shown, 4096 at most.")] width: Option<i32>,
        #[graphql(desc = "The height at that width, 4096 at most.")] height: Option<i32>,
        #[graphql(desc = "Matters where both sides are given. By default COVER.")] fit: Option<ImageFit>,
        #[graphql(desc = "By default the image's own.")] format: Option<ImageFormat>,
    ) -> Result<Option<String>> {
        self.0.srcset(cms(ctx), &rendition(width, height, fit, format))
    }
}

fn rendition(width: Option<i32>, height: Option<i32>, fit: Option<ImageFit>, format: Option<ImageFormat>) -> Rendition {
    Rendition { width, height, fit: fit.map(Into::into), format: format.map(Into::into) }
}

/// A point in an image as it is shown.
#[derive(SimpleObject)]
struct FocalPoint {
    /// From 0 at the left to 1 at the right.
    x: f64,
    /// From 0 at the top to 1 at the bottom.
    y: f64,
}
