use std::sync::Arc;

use super::{Asset, Upload, Version, history, parse_name};
use crate::{
    Context, Error, Patch, Result,
    media::Point,
    page::Revising,
    text::{fold, quote},
    validate::{Faults, MAX_DESCRIPTION},
};

#[derive(Clone, Default)]
pub struct Save {
    pub page: String,
    /// By default, the file's.
    pub name: Option<String>,
    /// Without it, the asset keeps its file.
    pub file: Option<Arc<Upload>>,
    pub input: AssetInput,
    pub publish: bool,
}

#[derive(Clone, Debug, Default)]
pub struct AssetInput {
    pub alt: Patch<String>,
    pub focal_point: Patch<(f64, f64)>,
}

/// Adds the asset to the page's draft, or changes it there. A save that changes nothing writes nothing.
pub async fn save(ctx: &Context, Save { page, name, file, input, publish }: Save) -> Result<Asset> {
    let revising = Revising::begin(ctx, &page, publish).await?;
    let mut faults = Faults::default();
    let name = name.as_deref().or(file.as_deref().and_then(Upload::name));
    let name = faults.take("name", name.ok_or_else(|| "is needed without a named file".into()).and_then(parse_name));
    name.iter().for_each(|name| faults.name("name", name.name()));
    input.alt.iter().flatten().for_each(|alt| faults.text("input.alt", alt, MAX_DESCRIPTION));
    let to_point = |(x, y)| Point::of_fractions(x, y).ok_or_else(|| "must have x and y from 0 to 1".into());
    let point = input.focal_point.map(|point| faults.take("input.focalPoint", to_point(point?)));
    let Some(name) = name.as_ref().map(|path| path.name()) else { return Err(faults.into_error()) };
    faults.finish()?;

    let (key, row) = (fold(name), &revising.row);
    let old = history::newest(ctx, row, &key).await?;
    let mut new = match (&file, &old) {
        (Some(file), _) => version_of(file, name, old.as_ref())?,
        (None, Some(old)) => old.clone(),
        (None, None) => {
            return Err(Error::invalid("file", format!("is needed, since {} has no asset {}", row.path, quote(name))));
        }
    };
    new.alt = input.alt.unwrap_or(new.alt);
    if let Some(point) = point {
        (new.focal_x, new.focal_y) = point.map(|point| (point.x.cast_signed(), point.y.cast_signed())).unzip();
    }
    let changed = history::replace(ctx, row, revising.number, old, Some(new)).await?;
    // Also where nothing has changed, so that sending a file again restores one that the store has lost.
    file.into_iter().for_each(|file| ctx.files.add(file));
    let page = revising.finish(ctx, changed).await?;
    let version = history::newest(ctx, page.row(), &key).await?.ok_or_else(|| Error::internal("an asset was lost"))?;
    Ok(Asset { version: Arc::new(version), page })
}

/// Where it belongs is filled in when it is stored.
fn version_of(file: &Upload, name: &str, old: Option<&Version>) -> Result<Version> {
    let facts = file.facts();
    let side = |side: u32| i32::try_from(side).ok();
    Ok(Version {
        asset_id: 0,
        from_number: 0,
        until_number: 0,
        page_id: 0,
        name: name.into(),
        name_key: fold(name),
        digest: facts.digest.clone(),
        media_type: facts.kind.media_type(name).into(),
        size: facts.bytes.try_into().map_err(Error::internal)?,
        width: facts.size.and_then(|size| side(size.width)),
        height: facts.size.and_then(|size| side(size.height)),
        resizable: facts.resizable,
        alt: old.and_then(|old| old.alt.clone()),
        focal_x: old.and_then(|old| old.focal_x),
        focal_y: old.and_then(|old| old.focal_y),
        created_at: 0,
    })
}
