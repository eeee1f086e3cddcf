//! Stores the files of a site as assets.

use std::{collections::HashMap, path::PathBuf, sync::Arc};

use deckle_service::{
    Code, Context, Error, PageKind, Path, Sharing,
    asset::{self, Upload},
    media::Source,
    page::{self, Origin, PageInput, Save, Stage, View},
    section::{self, Lookup},
};

use crate::folder::{Fault, SourceAsset};

#[derive(Default)]
pub(crate) struct Assets {
    /// So that a file which many pages use is read once.
    read: HashMap<PathBuf, Result<Arc<Upload>, Error>>,
    pub stored: usize,
    pub warnings: Vec<Fault>,
}

impl Assets {
    /// Puts them in the page's draft. A file that is refused, such as a damaged image, is left out with a warning.
    pub async fn store(&mut self, ctx: &Context, page: i64, assets: &[SourceAsset]) -> Result<(), Error> {
        for source in assets {
            match self.store_one(ctx, page, source).await {
                Ok(()) => self.stored += 1,
                Err(error) if !matches!(error.code, Code::Invalid | Code::LimitExceeded) => return Err(error),
                Err(error) => {
                    let message = format!("is left out. {}", error.message);
                    self.warnings.push(Fault { file: source.file.clone(), line: None, message });
                }
            }
        }
        Ok(())
    }

    async fn store_one(&mut self, ctx: &Context, page: i64, source: &SourceAsset) -> Result<(), Error> {
        if !self.read.contains_key(&source.on_disk) {
            self.read.insert(source.on_disk.clone(), Upload::read_in(ctx, Source::Path(source.on_disk.clone())).await);
        }
        let (name, file) = (Some(source.name.clone()), self.read.get(&source.on_disk).cloned().transpose()?);
        asset::save(ctx, asset::Save { page: page.to_string(), name, file, ..Default::default() }).await.map(drop)
    }

    /// Puts them in a library that serves `into` and all below it.
    pub async fn shelve(
        &mut self,
        ctx: &Context,
        into: &Path,
        assets: &[SourceAsset],
        publish: bool,
    ) -> Result<(), Error> {
        let (path, exists) = library_path(ctx, into).await?;
        let new = PageInput {
            kind: Some(Some(PageKind::Library)),
            sharing: Some(Some(Sharing::SemiPrivate)),
            ..Default::default()
        };
        let input = if exists { PageInput::default() } else { new };
        let library = page::save(ctx, Save { path, input, origin: Origin::Import, ..Save::default() }).await?.id();
        self.store(ctx, library, assets).await?;
        if publish {
            page::publish(ctx, &library.to_string()).await?;
        }
        Ok(())
    }
}

/// The first of `assets`, `assets-2` and so on that is free or a library, and whether it is that.
pub(crate) async fn library_path(ctx: &Context, into: &Path) -> Result<(String, bool), Error> {
    let first = format!("{}/assets", into.encoded().trim_end_matches('/'));
    let (mut path, mut number) = (first.clone(), 1);
    loop {
        let lookup = Lookup::path(&path);
        match page::find(ctx, &lookup, &View::at(Stage::Draft)).await? {
            Some(page) if page.kind() == PageKind::Library => {
                return Ok((Path::parse(page.path()).map_or(path, |it| it.encoded()), true));
            }
            None if section::find(ctx, &lookup).await?.is_none() => return Ok((path, false)),
            _ => number += 1,
        }
        path = format!("{first}-{number}");
    }
}
