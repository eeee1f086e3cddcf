use std::collections::BTreeMap;

use deckle_service::{
    Context, Error, Result,
    asset::{self, AssetInput, Save, Upload},
    media::Source,
    page::Page,
};

use super::Job;
use crate::deploy::snapshot;

/// Gives the page's draft the job's assets.
pub async fn store(ctx: &Context, job: &Job<'_>, draft: Page) -> Result<()> {
    let page = draft.id().to_string();
    let held = asset::of_pages(ctx, &[draft]).await?;
    let held: BTreeMap<_, _> = held.values().flatten().map(snapshot::asset).collect();
    for name in held.keys() {
        if !job.wanted.assets.contains_key(name) {
            asset::delete(ctx, &page, name, false).await?;
        }
    }
    for (name, wanted) in &job.wanted.assets {
        let old = held.get(name);
        let Some(source) = job.source.all_assets.get(name).filter(|_| old != Some(wanted)) else { continue };
        let mut file = None;
        if old.is_none_or(|old| old.sha256 != wanted.sha256) {
            let upload = Upload::read_in(ctx, Source::Path(source.on_disk.clone())).await;
            file = Some(upload.map_err(|error| about(name, error))?);
        }
        let focal_point = Some(wanted.focal_point.map(|point| (point.x, point.y)));
        let input = AssetInput { alt: Some(wanted.alt.clone()), focal_point };
        let save = Save { page: page.clone(), name: Some(name.clone()), file, input, publish: false };
        asset::save(ctx, save).await.map_err(|error| about(name, error))?;
    }
    Ok(())
}

fn about(name: &str, error: Error) -> Error {
    Error::new(error.code, format!("the asset \"{name}\": {}", error.message.replace("input.", "")))
}
