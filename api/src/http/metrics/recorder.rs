//! One worker's counts. No other thread writes to them, so recording takes no lock and shares no cache line.
//!
//! Every label is a place in a table here. Nothing that a client sends can add a series.

use std::{
    array,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

use deckle_schema::{Prepared, Response, ResponseError};
use deckle_service::Code;

pub const ROUTES: [&str; 7] = ["/graphql", "/media", "/", "/healthz", "/readyz", "/metrics", "other"];
pub const KINDS: [&str; 4] = ["query", "mutation", "subscription", "invalid"];
pub const CODES: [Code; 9] = [
    Code::Unauthenticated,
    Code::Forbidden,
    Code::NotFound,
    Code::Invalid,
    Code::Conflict,
    Code::LimitExceeded,
    Code::RateLimited,
    Code::BadRequest,
    Code::Internal,
];
/// The upper bounds of the buckets, in microseconds. One more bucket takes the rest.
pub const BOUNDS: [u64; 16] = [
    100, 250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000, 2_500_000,
    5_000_000, 10_000_000,
];
pub const STATUSES: usize = 600;
/// What proxies commonly log for a client that went away before its answer.
const ABANDONED: u16 = 499;

#[derive(Debug)]
#[repr(align(128))]
pub struct Recorder {
    pub(super) routes: [Route; ROUTES.len()],
    pub(super) operations: [AtomicU64; KINDS.len()],
    pub(super) errors: [AtomicU64; CODES.len()],
    pub(super) cache_hits: AtomicU64,
}

#[derive(Debug)]
pub(super) struct Route {
    pub statuses: [AtomicU64; STATUSES],
    pub buckets: [AtomicU64; BOUNDS.len() + 1],
    pub microseconds: AtomicU64,
}

impl Recorder {
    pub(super) fn new() -> Self {
        let route = |_| Route { statuses: zeros(), buckets: zeros(), microseconds: AtomicU64::new(0) };
        Self { routes: array::from_fn(route), operations: zeros(), errors: zeros(), cache_hits: AtomicU64::new(0) }
    }

    pub fn request(&self, path: &str, status: Option<u16>, elapsed: Duration) {
        let (route, microseconds) = (&self.routes[route(path)], elapsed.as_micros() as u64);
        route.statuses[usize::from(status.unwrap_or(ABANDONED)).min(STATUSES - 1)].fetch_add(1, Relaxed);
        route.buckets[BOUNDS.partition_point(|bound| *bound < microseconds)].fetch_add(1, Relaxed);
        route.microseconds.fetch_add(microseconds, Relaxed);
    }

    /// `None` is one that was refused before its kind was known.
    pub fn operation(&self, prepared: Option<&Prepared>) {
        let [query, mutation, subscription, invalid] = &self.operations;
        let count = match prepared {
            Some(prepared) if prepared.is_mutation() => mutation,
            Some(prepared) if prepared.is_subscription() => subscription,
            Some(_) => query,
            None => invalid,
        };
        count.fetch_add(1, Relaxed);
    }

    pub fn answer(&self, response: &Response) {
        self.cache_hits.fetch_add(response.is_from_cache().into(), Relaxed);
        self.errors(&response.errors);
    }

    pub fn errors(&self, errors: &[ResponseError]) {
        for error in errors {
            let place = CODES.iter().position(|code| *code == error.extensions.code);
            self.errors[place.unwrap_or(CODES.len() - 1)].fetch_add(1, Relaxed);
        }
    }
}

fn zeros<const N: usize>() -> [AtomicU64; N] {
    array::from_fn(|_| AtomicU64::new(0))
}

/// By the path's first part. The playground's files count with its page.
fn route(path: &str) -> usize {
    let end = path.bytes().skip(1).position(|byte| byte == b'/').map_or(path.len(), |place| place + 1);
    let first = match &path[..end] {
        "/playground" => "/",
        first => first,
    };
    ROUTES.iter().position(|route| *route == first).unwrap_or(ROUTES.len() - 1)
}
