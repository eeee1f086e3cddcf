//! Does what `deckle dump` and `deckle load` do, beside any app that runs on the database.

use std::path::Path;

use deckle_service::{
    Caller, Cms, Options, Result, auth,
    dump::{Selection, Summary},
    media,
};
use deckle_transfer::dump::{self, Archive};

use crate::TestDatabase;

impl TestDatabase {
    pub fn dump(&self, file: &Path, section: Option<&str>) -> Result<Summary> {
        self.dump_from(self.storage(), file, &Selection { section: section.map(Into::into), ..Selection::default() })
    }

    pub fn dump_from(&self, storage: media::Storage, file: &Path, selection: &Selection) -> Result<Summary> {
        self.with_cms(storage, async |cms| {
            dump::write(&cms.read_as(Caller::Operator).await?, file, selection, &|_, _, _| ()).await
        })
    }

    pub fn load(&self, file: &Path, into: Option<&str>) -> Result<Summary> {
        self.load_to(self.storage(), file, into)
    }

    pub fn load_to(&self, storage: media::Storage, file: &Path, into: Option<&str>) -> Result<Summary> {
        let archive = Archive::open(file)?;
        self.with_cms(storage, async |cms| {
            let ctx = cms.write_as(Caller::Operator).await?;
            let summary = dump::load(&ctx, &archive, into, &|_, _, _| ()).await?;
            ctx.commit().await.map(|()| summary)
        })
    }

    /// That of an app on this database.
    pub fn storage(&self) -> media::Storage {
        media::Storage::Folder(self.folder().join("files"))
    }

    fn with_cms<T>(&self, storage: media::Storage, work: impl AsyncFnOnce(&Cms) -> Result<T>) -> Result<T> {
        let key = self.folder().join("signing.key");
        if !key.exists() {
            std::fs::write(&key, auth::generate_signing_key()?).unwrap();
        }
        let options = Options {
            media: media::Options { storage, ..Default::default() },
            reserved_names: deckle_schema::reserved_names().clone(),
            ..Options::new(self.url().into(), std::fs::read_to_string(key).unwrap().trim().into())
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let cms = Cms::open(options).await?;
            let outcome = Box::pin(work(&cms)).await;
            cms.close().await.and(outcome)
        })
    }
}
