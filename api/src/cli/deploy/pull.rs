use std::{fs::File, io::Write, path::PathBuf};

use clap::Args;
use deckle_service::{Caller, Context, Error, Path, Result, asset::Asset};
use deckle_transfer::{
    deploy::{self, Export, Merge, Merged},
    folder::Fault,
};
use futures_util::TryStreamExt;
use serde::Deserialize;
use serde_json::json;

use super::{ServerFlags, printable};
use crate::cli::{
    Site, complain, count,
    import::{located, parse_into},
    say,
};

const QUERY: &str = "query Pull($path: String!) {
    folder(path: $path) { entries { name fingerprint files { path sha256 text asset { url } } } linkRoot warnings }
}";

#[derive(Args)]
pub struct Flags {
    /// The folder, which is made if it is missing
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The section to write
    #[arg(long, value_name = "PATH", default_value = "/", value_parser = parse_into)]
    from: Path,
    /// Replace the files that differ from the server, also where they were changed here
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    server: ServerFlags,
}

#[derive(Deserialize)]
struct RemoteAsset {
    url: String,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let path = flags.from.encoded();
    if let Some(remote) = flags.server.remote()? {
        let (export, _) = remote.ask(&json!({"query": QUERY, "variables": {"path": path}}), None).await?;
        return merge(export, &flags, async |asset: &RemoteAsset, file| remote.download(&asset.url, file).await).await;
    }
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let ctx = deckle.cms.read_as(Caller::Operator).await?;
    let export = Box::pin(deploy::export(&ctx, &path)).await?;
    merge(export, &flags, async |asset: &Asset, file| copy(&ctx, asset, file).await).await?;
    drop(ctx);
    deckle.close().await;
    Ok(())
}

async fn copy(ctx: &Context, asset: &Asset, mut file: File) -> Result<()> {
    let body = asset.open(ctx).await?;
    let size = body.size;
    let mut chunks = body.read(0..size).await?;
    while let Some(bytes) = chunks.try_next().await? {
        file.write_all(&bytes).map_err(Error::internal)?;
    }
    Ok(())
}

async fn merge<A>(mut export: Export<A>, flags: &Flags, fetch: impl AsyncFn(&A, File) -> Result<()>) -> Result<()> {
    let (dir, warnings) = (&flags.folder, std::mem::take(&mut export.warnings));
    let merge = Merge::plan(dir, export, flags.force).map_err(|faults| {
        faults.iter().for_each(|fault| complain(located(dir, fault)));
        let files = count(faults.len(), "file");
        Error::internal(format!("nothing was written, because of {files}. With --force, the server's side wins"))
    })?;
    for (asset, place) in merge.downloads() {
        fetch(asset, File::create(place).map_err(Error::internal)?).await?;
    }
    let Merged { written, removed, differing } =
        merge.finish().map_err(|fault| Error::internal(located(dir, &fault)))?;
    warnings.iter().for_each(|warning| complain(format_args!("warning: {}", printable(warning))));
    for file in differing {
        let message = "was changed or added here, and is left for an apply".into();
        complain(format_args!("warning: {}", located(dir, &Fault { file, line: None, message })));
    }
    say(format_args!(
        "Pulled {} into {}: {} written, {removed} removed.",
        flags.from,
        dir.display(),
        count(written, "file")
    ));
    Ok(())
}
