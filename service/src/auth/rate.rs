//! The optional limit on each caller's requests. Each server counts for itself.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering::Relaxed},
    },
    time::Duration,
};

use moka::sync::Cache;

use super::throttle::network;
use crate::{Client, Cms, Code, Error, Result, clock::SECOND, text::digest};

const MINUTE: i64 = 60 * SECOND;
/// Bounds the memory that strangers can fill. A caller who is forgotten starts afresh.
const MOST_CALLERS: u64 = 100_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Sender {
    User(i64),
    Network(String),
}

pub(crate) struct Rates {
    /// The time by which each sender's requests so far are paid off.
    debts: Cache<Sender, Arc<AtomicI64>>,
    /// By the digest of an Authorization header.
    users: Cache<String, i64>,
}

impl Default for Rates {
    fn default() -> Self {
        let minute = Duration::from_secs(60);
        Self {
            debts: Cache::builder().max_capacity(MOST_CALLERS).time_to_idle(minute).build(),
            users: Cache::builder().max_capacity(MOST_CALLERS).time_to_live(minute).build(),
        }
    }
}

/// Counts a request. A caller may send a minute's worth at once, and earns it back evenly.
pub async fn count_request(cms: &Cms, client: &Arc<Client>) -> Result<()> {
    let limit = cms.0.options.limits.requests_per_minute;
    if limit == 0 {
        return Ok(());
    }
    let sender = Box::pin(sender(cms, client)).await;
    let (debt, now, price) = (cms.0.rates.debts.get_with(sender, Arc::default), cms.now(), MINUTE / i64::from(limit));
    let after = |paid_off: i64| paid_off.max(now) + price;
    let Err(paid_off) = debt.fetch_update(Relaxed, Relaxed, |it| Some(after(it)).filter(|it| *it <= now + MINUTE))
    else {
        return Ok(());
    };
    let seconds = (after(paid_off) - now - MINUTE).unsigned_abs().div_ceil(SECOND.unsigned_abs());
    let message = format!("Too many requests: limits.requests_per_minute is {limit}.");
    Err(Error { retry_after: Some(Duration::from_secs(seconds)), ..Error::new(Code::RateLimited, message) })
}

/// A token counts only once it has been checked, or each made-up one would buy a new allowance.
async fn sender(cms: &Cms, client: &Arc<Client>) -> Sender {
    let by_address = || Sender::Network(client.address.map(network).unwrap_or_default());
    let Some(key) = client.header("authorization").map(digest) else { return by_address() };
    if let Some(user) = cms.0.rates.users.get(&key) {
        return Sender::User(user);
    }
    let snapshot = cms.read(cms.visit(client.clone())).await;
    let Some(user) = snapshot.ok().and_then(|ctx| ctx.caller().user_id()) else { return by_address() };
    cms.0.rates.users.insert(key, user);
    Sender::User(user)
}
