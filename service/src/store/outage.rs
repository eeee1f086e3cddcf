//! Keeps requests from waiting long, or one after another, for a database server that is away.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use crate::{Result, Trouble};

/// Room for a new connection to a distant server, with TLS.
const LONGEST_SILENCE: Duration = Duration::from_secs(4);

/// When something last happened.
#[derive(Default)]
pub(crate) struct Latest(Mutex<Option<Instant>>);

impl Latest {
    pub fn note(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }

    pub fn time(&self) -> Option<Instant> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(super) struct Outage {
    last_silence: Latest,
}

impl Outage {
    /// For work that waits for no lock. A request that has been in the queue since `asked` shares the fate of the one
    /// that it waited for.
    pub async fn unless_away<T>(&self, asked: Instant, work: impl Future<Output = Result<T>>) -> Result<T> {
        let silence = || Trouble::Database.because(format!("no answer from the database within {LONGEST_SILENCE:?}"));
        if self.last_silence.time().is_some_and(|time| time > asked) {
            return Err(silence());
        }
        tokio::time::timeout(LONGEST_SILENCE, work).await.unwrap_or_else(|_| {
            self.last_silence.note();
            Err(silence())
        })
    }
}
