//! How far this server has followed the change log, and when it last made sure of that.
//!
//! Its own commits it follows before they are acknowledged. Of other processes' it learns from every new transaction,
//! and it answers from memory only within `lag` of the last. So it needs no notifications, and loses none.

use std::{
    sync::atomic::{AtomicI64, AtomicU64, Ordering::SeqCst},
    time::{Duration, Instant},
};

use sea_orm::ConnectionTrait;

use super::{Key, Touched};
use crate::{Cms, Code, Error, Result};

const NOT_YET: i64 = -1;

/// The state of the database that something was read from.
#[derive(Clone, Copy)]
pub(crate) struct Version {
    /// Numbers are used again once a database has gone back to a backup or a replica.
    pub era: u64,
    pub number: i64,
}

pub(crate) struct Freshness {
    lag: Duration,
    /// Times are nanoseconds since this.
    start: Instant,
    era: AtomicU64,
    followed: AtomicI64,
    trusted_until: AtomicU64,
    /// When one request is to ask again, so that the others need not wait for it.
    renew_at: AtomicU64,
    /// When every other process will have seen this one's last commit.
    known_everywhere_at: AtomicU64,
    /// By slot, the last change that readers could notice, and the last of any kind.
    stamps: Box<[[AtomicI64; 2]]>,
}

impl Freshness {
    pub fn new(lag: Duration) -> Self {
        Self {
            lag,
            start: Instant::now(),
            era: AtomicU64::new(0),
            followed: AtomicI64::new(NOT_YET),
            trusted_until: AtomicU64::new(0),
            renew_at: AtomicU64::new(0),
            known_everywhere_at: AtomicU64::new(0),
            stamps: (0..Key::SLOTS).map(|_| Default::default()).collect(),
        }
    }

    fn nanoseconds(&self, time: Instant) -> u64 {
        time.saturating_duration_since(self.start).as_nanos().try_into().unwrap_or(u64::MAX)
    }

    pub fn version(&self) -> Version {
        Version { era: self.era.load(SeqCst), number: self.followed.load(SeqCst) }
    }

    pub fn is_untouched(&self, version: Version, keys: &[Key], sees_drafts: bool) -> bool {
        keys.iter().all(|key| self.stamps[key.slot()][usize::from(sees_drafts)].load(SeqCst) <= version.number)
            && version.era == self.era.load(SeqCst)
    }

    /// Outdates whatever was read of these keys before the change `number`, also by a request that is still running.
    pub fn stamp(&self, touched: &Touched, number: i64) {
        for (key, is_live) in touched.iter() {
            for stamp in &self.stamps[key.slot()][usize::from(!is_live)..] {
                stamp.fetch_max(number, SeqCst);
            }
        }
    }

    /// For a commit of its own, once that is durable.
    pub fn committed(&self, number: i64) {
        self.followed.fetch_max(number, SeqCst);
        self.known_everywhere_at.fetch_max(self.nanoseconds(Instant::now() + self.lag), SeqCst);
    }

    /// Catches up with a transaction that has the change `last`. `known` is the version from before it `began`.
    pub async fn follow(&self, db: &impl ConnectionTrait, known: Version, last: i64, began: Instant) -> Result<()> {
        if last < known.number && self.era.compare_exchange(known.era, known.era + 1, SeqCst, SeqCst).is_ok() {
            self.stamps.iter().flatten().for_each(|stamp| stamp.store(0, SeqCst));
            self.followed.store(last, SeqCst);
        }
        let followed = self.followed.load(SeqCst);
        if last > followed {
            let touched = match followed {
                NOT_YET => Touched::everything(),
                _ => Box::pin(Touched::between(db, followed, last)).await?,
            };
            self.stamp(&touched, last);
            self.followed.fetch_max(last, SeqCst);
        }
        self.trusted_until.fetch_max(self.nanoseconds(began + self.lag), SeqCst);
        self.renew_at.fetch_max(self.nanoseconds(began + self.lag / 2), SeqCst);
        Ok(())
    }

    fn must_ask(&self, change: i64) -> bool {
        let (now, renew_at) = (self.nanoseconds(Instant::now()), self.renew_at.load(SeqCst));
        now >= self.trusted_until.load(SeqCst)
            || change > self.followed.load(SeqCst)
            || (now >= renew_at
                && self.renew_at.compare_exchange(renew_at, self.trusted_until.load(SeqCst), SeqCst, SeqCst).is_ok())
    }
}

impl Cms {
    /// After this, the server knows of the change, and of everything that was committed more than the lag ago.
    pub async fn keep_up(&self, change: i64) -> Result<()> {
        if self.0.freshness.must_ask(change) {
            Box::pin(self.snapshot()).await?;
        }
        require_change(change, self.0.freshness.version().number)
    }

    /// Returns once no server can answer from before this process's commits.
    pub async fn wait_for_other_servers(&self) {
        let freshness = &self.0.freshness;
        let then = freshness.start + Duration::from_nanos(freshness.known_everywhere_at.load(SeqCst));
        tokio::time::sleep_until(then.into()).await;
    }
}

pub(crate) fn require_change(wanted: i64, last: i64) -> Result<()> {
    if wanted > last {
        return Err(Error::new(Code::BadRequest, format!("There has been no change {wanted} on this site.")));
    }
    Ok(())
}
