//! One writer at a time, and one commit for the requests that were waiting together.
//!
//! A request that has finished its writes goes to the back of the queue. Those before it add theirs to the same
//! transaction, each after a savepoint. Whoever of them reaches the front again first commits for all, and none is
//! answered before that.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use deckle_entities::{change, state};
use sea_orm::ConnectionTrait;
use tokio::sync::{Mutex, OwnedMutexGuard, watch};

use super::{Transaction, insert_all, source::Source, update};
use crate::{Error, Result, Trouble};

/// PostgreSQL slows down beyond 64 savepoints.
const MOST_REQUESTS: usize = 48;
const LONGEST_GATHERING: Duration = Duration::from_millis(50);

pub(super) struct Writer {
    pub source: Source,
    longest_wait: Duration,
    queue: Arc<Mutex<Option<Group>>>,
}

/// An open transaction, and the requests whose writes it holds.
struct Group {
    transaction: Transaction,
    began: Instant,
    stored: state::Model,
    state: state::Model,
    /// Not in the log's table yet.
    changes: Vec<change::Model>,
    requests: usize,
    /// Whether a request has left writes after the last savepoint that it did not finish.
    is_littered: bool,
    outcome: watch::Sender<Option<Result<()>>>,
}

/// A request's turn to write. Dropping it undoes what it wrote.
pub(super) struct Turn {
    writer: Arc<Writer>,
    /// It holds a group for as long as the turn lasts.
    group: OwnedMutexGuard<Option<Group>>,
}

impl Writer {
    pub fn new(source: Source, longest_wait: Duration) -> Arc<Self> {
        Arc::new(Self { source, longest_wait, queue: Arc::default() })
    }

    /// Work that may be long is not `sociable`, so that no finished request waits for it.
    pub async fn turn(self: &Arc<Self>, sociable: bool) -> Result<Turn> {
        let asked = Instant::now();
        let waiting = tokio::time::timeout(self.longest_wait, self.queue.clone().lock_owned());
        let mut slot =
            waiting.await.map_err(|_| Trouble::Busy.because("another write has been running for too long"))?;
        let has_room = |it: &Group| sociable && it.requests < MOST_REQUESTS && it.began.elapsed() < LONGEST_GATHERING;
        if let Some(group) = slot.as_mut().filter(|group| has_room(group)) {
            match group.admit().await {
                Ok(()) => return Ok(Turn { writer: self.clone(), group: slot }),
                Err(error) => self.fail(slot.take(), &error),
            }
        }
        if slot.is_some() {
            // In a task of its own, since a request that goes away must not cut the others' commit short.
            let writer = self.clone();
            let commit = async move { (writer.commit(slot.take()).await, slot).1 };
            slot = tokio::spawn(commit).await.map_err(Error::internal)?;
        }
        let began = Instant::now();
        let (transaction, state) = self.source.write(asked, self.longest_wait).await?;
        let (stored, changes, outcome) = (state.clone(), Vec::new(), watch::Sender::new(None));
        *slot = Some(Group { transaction, began, stored, state, changes, requests: 0, is_littered: false, outcome });
        Ok(Turn { writer: self.clone(), group: slot })
    }

    fn fail(&self, group: Option<Group>, error: &Error) {
        if let Some(group) = group {
            self.source.abandon(group.transaction);
            group.outcome.send_replace(Some(Err(error.clone())));
        }
    }

    /// Call it with the queue's lock.
    async fn commit(&self, group: Option<Group>) -> Result<()> {
        let mut group = group.ok_or_else(lost)?;
        if let Err(error) = group.conclude().await {
            self.fail(Some(group), &error);
            return Err(error);
        }
        let outcome = self.source.commit(group.transaction).await;
        group.outcome.send_replace(Some(outcome.clone()));
        outcome
    }

    pub async fn close(&self) {
        let _last = self.queue.lock().await;
        self.source.close();
    }
}

impl Group {
    async fn admit(&mut self) -> Result<()> {
        // Going back to a savepoint leaves it in place.
        let sql = if self.is_littered { "ROLLBACK TO SAVEPOINT request" } else { "SAVEPOINT request" };
        self.transaction.execute_unprepared(sql).await?;
        self.is_littered = true;
        Ok(())
    }

    async fn conclude(&mut self) -> Result<()> {
        if self.is_littered {
            self.admit().await?;
        }
        insert_all(&self.transaction, std::mem::take(&mut self.changes)).await?;
        update(&self.transaction, &self.stored, &self.state).await.map(drop)
    }
}

impl Turn {
    fn group(&self) -> &Group {
        self.group.as_ref().expect("a turn has a group until it ends")
    }

    pub fn transaction(&self) -> &Transaction {
        &self.group().transaction
    }

    /// With the changes of the requests before it in the group.
    pub fn state(&self) -> &state::Model {
        &self.group().state
    }

    /// When the transaction began, if it sees nothing but what is committed.
    pub fn alone_since(&self) -> Option<Instant> {
        Some(self.group()).filter(|group| group.requests == 0).map(|group| group.began)
    }

    /// Returns once the request's writes are durable. Unless it is `sociable`, no later request builds on them before.
    pub async fn commit(mut self, state: state::Model, changes: Vec<change::Model>, sociable: bool) -> Result<()> {
        let group = self.group.as_mut().ok_or_else(lost)?;
        (group.state, group.is_littered, group.requests) = (state, false, group.requests + 1);
        if group.changes.is_empty() {
            group.changes = changes;
        } else {
            group.changes.extend(changes);
        }
        let (writer, mut outcome) = (self.writer.clone(), group.outcome.subscribe());
        let finish = async move {
            if !sociable {
                return writer.commit(self.group.take()).await;
            }
            drop(self);
            // Requests that are ready to run get into the queue first.
            tokio::task::yield_now().await;
            let slot = tokio::select! {
                biased;
                _ = outcome.wait_for(Option::is_some) => None,
                slot = writer.queue.clone().lock_owned() => Some(slot),
            };
            let known = outcome.borrow().clone();
            match (known, slot) {
                (Some(outcome), _) => outcome,
                (None, Some(mut slot)) if outcome.has_changed().is_ok() => writer.commit(slot.take()).await,
                (None, _) => Err(lost()),
            }
        };
        // If this were dropped, the transaction could be left open with nobody to commit it.
        tokio::spawn(finish).await.map_err(Error::internal)?
    }
}

fn lost() -> Error {
    Error::internal("the transaction ended without a commit")
}

impl Drop for Turn {
    fn drop(&mut self) {
        // In a group of several, the next turn or the commit goes back to the savepoint.
        if let Some(group) = self.group.take_if(|group| group.requests == 0) {
            self.writer.source.abandon(group.transaction);
        }
    }
}
