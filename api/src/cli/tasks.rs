use clap::Subcommand;
use deckle_service::{Error, Result, schedule, task, webhook};

use super::{Site, complain, say};
use crate::{Deckle, background};

#[derive(Subcommand)]
pub enum Command {
    /// Do the schedules, tasks and webhook deliveries that are due, and stop. For a system cron, where no server runs
    Run,
}

pub async fn run(site: Site, Command::Run: Command) -> Result<()> {
    let settings = site.settings(None)?;
    let deckle = site.open_existing(settings).await?;
    let failures = run_due(&deckle).await;
    deckle.close().await;
    match failures? {
        0 => Ok(()),
        count => Err(Error::internal(format!("{count} failed"))),
    }
}

/// Says nothing where nothing is due, since cron mails whatever is said.
async fn run_due(deckle: &Deckle) -> Result<usize> {
    let schedule::Settled { done, mut failed } = schedule::run_due(&deckle.cms).await?;
    if done + failed > 0 {
        say(format_args!("Schedules carried out: {done}. Failed: {failed}."));
    }
    while let Some(claim) = task::claim(&deckle.cms).await? {
        match background::run_task(&deckle.cms, &claim, &deckle.sites()).await? {
            Ok(message) => say(format_args!("{}: {message}", claim.name)),
            Err(error) => {
                complain(format_args!("{}: {error}", claim.name));
                failed += 1;
            }
        }
    }
    // Last, so that they tell of the above. A failed attempt is repeated later, and is no failure of the command.
    let sent = webhook::run_due(&deckle.cms).await?;
    if sent.delivered + sent.failed > 0 {
        say(format_args!("Webhook deliveries made: {}. Failed attempts: {}.", sent.delivered, sent.failed));
    }
    Ok(failed)
}
