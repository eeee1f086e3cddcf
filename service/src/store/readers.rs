//! Snapshots, a limited number at a time.
//!
//! On a database server, beginning and ending one takes more round trips than most requests' own statements. So it
//! stays open for a moment, and visitors' requests use it again while nothing has changed.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::{Duration, Instant},
};

use deckle_entities::state;
use sea_orm::ConnectionTrait;
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, Semaphore},
};

use super::{
    Transaction,
    source::{self, Source},
};
use crate::{Error, Result, Trouble};

pub(super) struct Readers {
    source: Source,
    turns: Arc<Semaphore>,
    longest_wait: Duration,
    /// How long a snapshot may be used again.
    lifetime: Duration,
    parked: Mutex<Parked>,
    runtime: Handle,
}

#[derive(Default)]
struct Parked {
    snapshots: Vec<Snapshot>,
    is_watched: bool,
}

pub(super) struct Snapshot {
    pub transaction: Transaction,
    pub state: state::Model,
    /// It holds everything that was committed before this.
    pub taken: Instant,
}

pub(super) struct Reader {
    readers: Arc<Readers>,
    /// None only while it is dropped.
    snapshot: Option<Snapshot>,
    _turn: OwnedSemaphorePermit,
}

impl Readers {
    pub fn new(source: Source, connections: u32, longest_wait: Duration, lifetime: Duration) -> Arc<Self> {
        let lifetime = if source.file().is_none() { lifetime } else { Duration::ZERO };
        let turns = Arc::new(Semaphore::new(connections as usize));
        Arc::new(Self { source, turns, longest_wait, lifetime, parked: Mutex::default(), runtime: Handle::current() })
    }

    fn parked(&self) -> MutexGuard<'_, Parked> {
        self.parked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// With `reaching`, a recent snapshot will do if it has that change.
    pub async fn take(self: &Arc<Self>, reaching: Option<i64>) -> Result<Reader> {
        let asked = Instant::now();
        let turn = match self.turns.clone().try_acquire_owned() {
            Ok(turn) => turn,
            Err(_) => tokio::time::timeout(self.longest_wait, self.turns.clone().acquire_owned())
                .await
                .map_err(|_| Trouble::Busy.because("every connection to the database is busy"))?
                .map_err(|_| Error::internal("the database is closed"))?,
        };
        let last = self.parked().snapshots.pop();
        let will_do = |it: &Snapshot| {
            reaching.is_some_and(|number| it.state.last_change >= number) && it.taken.elapsed() < self.lifetime
        };
        let snapshot = match last {
            Some(snapshot) if will_do(&snapshot) => snapshot,
            last => Box::pin(self.source.outage.unless_away(asked, self.renew(last))).await?,
        };
        Ok(Reader { readers: self.clone(), snapshot: Some(snapshot), _turn: turn })
    }

    async fn renew(&self, old: Option<Snapshot>) -> Result<Snapshot> {
        let taken = Instant::now();
        if let Some(Snapshot { transaction, .. }) = old
            && transaction.execute_unprepared("COMMIT AND CHAIN").await.is_ok()
            && let Ok((transaction, state)) = source::with_state(transaction, false).await
        {
            return Ok(Snapshot { transaction, state, taken });
        }
        let (transaction, state) = self.source.read().await?;
        Ok(Snapshot { transaction, state, taken })
    }

    fn give_back(self: &Arc<Self>, snapshot: Snapshot) {
        if self.lifetime.is_zero() || self.turns.is_closed() || !snapshot.transaction.is_sound() {
            return self.source.abandon(snapshot.transaction);
        }
        let mut parked = self.parked();
        parked.snapshots.push(snapshot);
        if !std::mem::replace(&mut parked.is_watched, true) {
            self.runtime.spawn(end_old_snapshots(Arc::downgrade(self), self.lifetime));
        }
    }

    pub fn close(&self) {
        self.turns.close();
        self.parked().snapshots.clear();
        self.source.close();
    }
}

/// An open snapshot keeps the database from removing old rows, and a migration from altering tables.
async fn end_old_snapshots(readers: Weak<Readers>, lifetime: Duration) {
    loop {
        tokio::time::sleep(lifetime).await;
        let Some(readers) = readers.upgrade() else { return };
        let mut parked = readers.parked();
        parked.snapshots.retain(|snapshot| snapshot.taken.elapsed() < 2 * lifetime);
        parked.is_watched = !parked.snapshots.is_empty();
        if !parked.is_watched {
            return;
        }
    }
}

impl Reader {
    pub fn snapshot(&self) -> &Snapshot {
        self.snapshot.as_ref().expect("a reader has its snapshot until it is dropped")
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.snapshot.take().into_iter().for_each(|snapshot| self.readers.give_back(snapshot));
    }
}
