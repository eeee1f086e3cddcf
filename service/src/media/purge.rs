//! Removes the files that no revision of any page holds, in the trash or out of it.

use std::{collections::HashSet, fs};

use deckle_entities::asset_version::{Column, Entity};
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::{ObjectMeta, path::Path};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{
    Storage,
    files::{ORIGINALS, RENDITIONS, failure},
};
use crate::{Action, Caller, Cms, Context, Result, change::Entry};

/// Other writers get their turn after so many files.
const BATCH: usize = 200;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Purged {
    pub files: usize,
    pub bytes: u64,
}

/// With `dry_run`, only counts.
pub async fn purge(cms: &Cms, dry_run: bool) -> Result<Purged> {
    let (store, mut purged) = (cms.0.files.store().await?, Purged::default());
    let mut listed = Vec::new();
    for area in [RENDITIONS, ORIGINALS] {
        listed.extend(store.list(Some(&Path::from(area))).try_collect::<Vec<_>>().await.map_err(failure)?);
    }
    for batch in listed.chunks(BATCH) {
        let mut unused = unused(&cms.read_as(Caller::Operator).await?, batch).await?;
        if !dry_run && !unused.is_empty() {
            // Asked again under the write lock, since an upload may have taken one of them up.
            let ctx = cms.write_as(Caller::Operator).await?;
            unused = self::unused(&ctx, &unused).await?;
            let paths: Vec<_> = unused.iter().map(|file| Ok(file.location.clone())).collect();
            store.delete_stream(stream::iter(paths).boxed()).try_collect::<Vec<_>>().await.map_err(failure)?;
            ctx.record(Entry::about(Action::FilesPurged, unused.len().to_string()));
            ctx.commit().await?;
        }
        purged.files += unused.len();
        purged.bytes += unused.iter().map(|file| file.size).sum::<u64>();
    }
    if let Storage::Folder(folder) = &cms.0.files.options.storage {
        let _lock = cms.write_as(Caller::Operator).await?;
        remove_halves(&folder.join(ORIGINALS), dry_run, &mut purged).map_err(failure)?;
    }
    Ok(purged)
}

fn is_digest(name: &str) -> bool {
    name.len() == 64 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// None for a file that Deckle did not put there.
fn digest(file: &ObjectMeta) -> Option<&str> {
    file.location.as_ref().split('/').nth(2).filter(|name| is_digest(name))
}

async fn unused(ctx: &Context, files: &[ObjectMeta]) -> Result<Vec<ObjectMeta>> {
    let query = Entity::find().select_only().column(Column::Digest).distinct();
    let query = query.filter(Column::Digest.is_in(files.iter().filter_map(digest)));
    let used: HashSet<String> = query.into_tuple::<String>().all(&ctx.db).await?.into_iter().collect();
    Ok(files.iter().filter(|file| digest(file).is_some_and(|digest| !used.contains(digest))).cloned().collect())
}

/// A process that is killed while it stores a file leaves `digest#1`, which the store does not list.
fn remove_halves(originals: &std::path::Path, dry_run: bool, purged: &mut Purged) -> std::io::Result<()> {
    let folders = fs::read_dir(originals).into_iter().flatten().flatten();
    for file in folders.filter_map(|folder| fs::read_dir(folder.path()).ok()).flatten().flatten() {
        if file.file_name().to_string_lossy().split_once('#').is_some_and(|(name, _)| is_digest(name)) {
            purged.files += 1;
            purged.bytes += file.metadata()?.len();
            if !dry_run {
                fs::remove_file(file.path())?;
            }
        }
    }
    Ok(())
}
