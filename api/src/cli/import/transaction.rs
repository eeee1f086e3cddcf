use deckle_service::{Caller, Context, Error, Result};
use tempfile::TempDir;

use super::Common;
use crate::{
    Deckle,
    cli::{Site, complain},
    data_folder,
};

/// The one transaction of an import. Dropping it undoes everything.
pub struct Transaction {
    pub ctx: Context,
    deckle: Deckle,
    dry_run: bool,
    /// Stands in for a data folder that a dry run must not create.
    _scratch: Option<TempDir>,
}

impl Transaction {
    pub(super) async fn begin(site: Site, common: &Common) -> Result<Self> {
        let mut settings = site.settings(None)?;
        let is_new = settings.database_url.is_none() && data_folder::require_database(&settings.data).is_err();
        let scratch = (common.dry_run && is_new).then(TempDir::new).transpose().map_err(Error::internal)?;
        let deckle = match &scratch {
            Some(scratch) => {
                settings.data = scratch.path().into();
                site.open_quietly(settings).await?
            }
            None => site.open(settings).await?,
        };
        let cms = &deckle.cms;
        let ctx = if common.dry_run { cms.rehearsal().await? } else { cms.write_as(Caller::Operator).await? };
        Ok(Self { ctx, deckle, dry_run: common.dry_run, _scratch: scratch })
    }

    /// Commits, or undoes a dry run. Gives the words that the summary starts with.
    pub async fn finish(self) -> Result<&'static str> {
        for diagnostic in self.ctx.visit().take_diagnostics() {
            complain(format_args!("warning: {}", diagnostic.message));
        }
        if self.dry_run {
            self.ctx.rehearse().await?;
        } else {
            self.ctx.commit().await?;
        }
        self.deckle.close().await;
        Ok(if self.dry_run { "Would import" } else { "Imported" })
    }
}
