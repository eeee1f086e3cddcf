use clap::Subcommand;
use deckle_service::{Error, Result, schedule::Settled};

use super::{Site, complain, say};
use crate::background::{self, Outcome};

#[derive(Subcommand)]
pub enum Command {
    /// Do the schedules, tasks and webhook deliveries that are due, and stop. For a system cron, where no server runs
    Run,
}

pub async fn run(site: Site, Command::Run: Command) -> Result<()> {
    let settings = site.settings(None)?;
    let (deckle, mut failures) = (site.open_existing(settings).await?, 0);
    let done = background::run_due(&deckle.cms, &deckle.sites(), |outcome| failures += tell(outcome)).await;
    deckle.close().await;
    done?;
    match failures {
        0 => Ok(()),
        count => Err(Error::internal(format!("{count} failed"))),
    }
}

/// Gives the number of failures. Says nothing where nothing was due, since cron mails whatever is said.
fn tell(outcome: Outcome) -> usize {
    match outcome {
        Outcome::Schedules(Settled { done, failed }) if done + failed > 0 => {
            say(format_args!("Schedules carried out: {done}. Failed: {failed}."));
            return failed;
        }
        Outcome::Task(name, Ok(message)) => say(format_args!("{name}: {message}")),
        Outcome::Task(name, Err(error)) => {
            complain(format_args!("{name}: {error}"));
            return 1;
        }
        // A failed attempt is repeated later, and is no failure of the command.
        Outcome::Webhooks(sent) if sent.delivered + sent.failed > 0 => {
            say(format_args!("Webhook deliveries made: {}. Failed attempts: {}.", sent.delivered, sent.failed));
        }
        Outcome::Schedules(_) | Outcome::Webhooks(_) => {}
    }
    0
}
