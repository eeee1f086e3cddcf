//! `deckle apply` and `deckle pull` over the API. Both run the code that the commands run on a local database.

mod folder;
mod plan;

use async_graphql::{Context, Object};
use deckle_service::{Error, Path, Result, media, subtree};
use deckle_transfer::{
    deploy::{self, Options, archive},
    import::Failure,
    text::Encoding,
};

use crate::{asset::Upload, engine::cms, node::Node};
use folder::Folder;
use plan::ApplyPlan;

#[derive(Default)]
pub struct Queries;

#[Object(name = "DeployQueries")]
impl Queries {
    /// A section and all below it, as the files that `deckle pull` writes. Needs READ.
    async fn folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The section's path.", default = "/")] path: String,
    ) -> Result<Node<Folder>> {
        Box::pin(deploy::export(cms(ctx), &path)).await.map(Node::of)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "DeployMutations")]
impl Mutations {
    /// Makes a section match a folder, as `deckle apply` does. Needs WRITE, and whatever each change needs. Faults in
    /// files are INVALID, and edits that it would undo are a CONFLICT; both are listed in `extensions.fields`.
    async fn apply_folder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The folder's files as a `.tar.gz`.")] archive: Upload,
        #[graphql(desc = "The path of the section that the folder stands for.", default = "/")] into: String,
        #[graphql(desc = "Trashes the pages and sections that the folder does not have.", default)] prune: bool,
        #[graphql(desc = "Undoes others' edits, and changes types although pages lose values.", default)] force: bool,
        #[graphql(desc = "The encoding of files that are not in Unicode, if it is not to be guessed.")]
        encoding: Option<String>,
    ) -> Result<Node<ApplyPlan>> {
        let (ctx, into) = (cms(ctx), Path::parse(&into).map_err(|fault| Error::invalid("into", fault))?);
        subtree::require_write(ctx, &into)?;
        let unknown = || Error::invalid("encoding", "is not an encoding's name");
        let encoding = encoding.map(|name| Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(unknown));
        let (encoding, upload, dir) =
            (encoding.transpose()?, media::attached(ctx, &archive.0)?, ctx.temporary_folder()?);
        let read = move || {
            archive::unpack(upload.open()?, &dir)?;
            deploy::read(&dir, encoding).map_err(|faults| Error::from(Failure::Faults(faults)))
        };
        let folder = tokio::task::spawn_blocking(read).await.map_err(Error::internal)??;
        Ok(Node::of(Box::pin(deploy::apply(ctx, &folder, &Options { into, prune, force })).await?))
    }
}
