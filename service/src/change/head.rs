//! Waiting for the log to grow.

use std::time::Duration;

use deckle_entities::state;
use sea_orm::EntityTrait;
use tokio::sync::{Mutex, Semaphore, watch};

use crate::{Cms, Error, Result};

/// How soon a commit by another process is noticed.
const POLL: Duration = Duration::from_millis(40);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(250);

/// The last change that this server knows of.
pub(crate) struct Head {
    number: watch::Sender<i64>,
    /// Held by the one waiter that asks the database for all.
    polling: Mutex<()>,
    /// A commit wakes every subscriber at once, and they must leave connections for requests.
    turns: Semaphore,
}

impl Head {
    pub fn new(connections: u32) -> Self {
        let turns = Semaphore::new((connections as usize / 2).max(1));
        Self { number: watch::Sender::new(0), polling: Mutex::default(), turns }
    }

    pub fn advance(&self, number: i64) {
        self.number.send_if_modified(|known| {
            let is_news = number > *known;
            *known = number.max(*known);
            is_news
        });
    }
}

/// The number of the last change, read outside any transaction.
pub(crate) async fn last_number(cms: &Cms) -> Result<i64> {
    Ok(state::Entity::find().one(cms.0.store.aside()).await?.map_or(0, |state| state.last_change))
}

/// Returns once the log goes beyond `number` and it is the caller's turn to read it. The turn ends when it is dropped.
pub async fn wait_beyond(cms: &Cms, number: i64) -> Result<impl Send + '_> {
    let head = &cms.0.head;
    let mut known = head.number.subscribe();
    let mut polling = None;
    loop {
        let rest = async {
            if polling.is_none() {
                polling = Some(head.polling.lock().await);
            }
            tokio::time::sleep(POLL).await;
        };
        tokio::select! {
            biased;
            _ = known.wait_for(|last| *last > number) => break,
            () = rest => {}
        }
        // Subscribers outlast a lost connection, and miss nothing, since the log keeps.
        match last_number(cms).await {
            Ok(last) => head.advance(last),
            Err(error) => {
                tracing::warn!(cause = %error, "the change log could not be read for subscribers");
                tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
            }
        }
    }
    drop(polling);
    head.turns.acquire().await.map_err(Error::internal)
}
