//! Does a task's work.

use std::{panic::AssertUnwindSafe, path::Path};

use deckle_service::{
    Cms, Error, Result, media, plugin, search,
    task::{Claim, Job, RENEW_EVERY},
    trash,
};
use futures_util::FutureExt;

/// Records the run and gives its outcome. The outer error is a failure to record it.
pub(super) async fn run(cms: &Cms, claim: &Claim, sites: &Path) -> Result<Result<String>> {
    let outcome = tokio::select! {
        outcome = AssertUnwindSafe(Box::pin(work(cms, claim, sites))).catch_unwind() => {
            outcome.unwrap_or_else(|_| Err(Error::internal("a panic")))
        }
        () = hold(claim) => Err(Error::conflict("The task was deleted, or taken over by another server.")),
    };
    claim.finish(&outcome).await.map(|()| outcome)
}

/// Ends when the run is no longer this server's.
async fn hold(claim: &Claim) {
    loop {
        tokio::time::sleep(RENEW_EVERY).await;
        match claim.renew().await {
            Ok(true) => {}
            Ok(false) => return,
            Err(cause) => tracing::warn!(task = claim.name, %cause, "a task's lease could not be renewed"),
        }
    }
}

async fn work(cms: &Cms, claim: &Claim, sites: &Path) -> Result<String> {
    Ok(match claim.job.as_ref().map_err(Error::clone)? {
        Job::PublishSite(section) => {
            deckle_transfer::site::publish(cms, &sites.join(&claim.name), section.as_deref(), |_, _| {})
                .await?
                .to_string()
        }
        Job::Reindex => search::reindex_in_steps(cms, |_| {}).await?.to_string(),
        Job::PurgeTrash(age) => trash::purge_older(cms, *age).await?.to_string(),
        Job::PurgeFiles => {
            let media::Purged { files, bytes } = media::purge(cms, false).await?;
            format!("Files removed: {files}, with {bytes} bytes.")
        }
        Job::PurgeStore => format!("Expired values removed: {}.", plugin::store::admin::purge_expired(cms).await?),
        Job::Plugin(arguments) => claim.ask_plugins(arguments.clone()).await?,
    })
}
