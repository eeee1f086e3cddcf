//! Turns requests away while too many are under way, so that the rest are answered in good time.

use std::sync::Arc;

use deckle_service::{Client, Code, Trouble, auth};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Engine;
use crate::ResponseError;

/// Mutations wait for one another, so they have places of their own and cannot take those of queries.
pub(super) struct Places {
    limit: usize,
    queries: Arc<Semaphore>,
    mutations: Arc<Semaphore>,
}

impl Places {
    pub fn new(limit: usize) -> Self {
        let places = || Arc::new(Semaphore::new(limit.min(Semaphore::MAX_PERMITS)));
        Self { limit, queries: places(), mutations: places() }
    }

    pub fn take(&self, is_mutation: bool) -> Result<OwnedSemaphorePermit, Vec<ResponseError>> {
        let places = if is_mutation { &self.mutations } else { &self.queries };
        places.clone().try_acquire_owned().map_err(|_| {
            let message = format!("The server is too busy: limits.concurrent_requests is {}.", self.limit);
            let mut error = ResponseError::new(Code::RateLimited, message);
            (error.extensions.trouble, error.extensions.retry_after) = (Some(Trouble::Busy), Some(1));
            vec![error]
        })
    }
}

impl Engine {
    /// For a read outside any operation, which would otherwise queue for a connection behind all the queries.
    pub fn place_to_read(&self) -> Result<OwnedSemaphorePermit, Vec<ResponseError>> {
        self.shared.places.take(false)
    }

    /// Counts a request against its caller's rate. Call it before `prepare`, since invalid requests are work too.
    pub async fn count(&self, client: &Arc<Client>) -> Result<(), Vec<ResponseError>> {
        let counted = auth::count_request(&self.cms, client).await;
        counted.map_err(|error| vec![ResponseError::from_service(error, &client.request_id)])
    }
}
