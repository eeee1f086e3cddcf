//! The connections that no transaction is using.

use std::{
    collections::VecDeque,
    num::NonZero,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use sea_orm::DbErr;
use tokio::sync::Semaphore;

use super::Connection;

pub(in crate::store) struct Idle {
    /// The next to be used is at the back.
    connections: Mutex<VecDeque<Connection>>,
    /// One for each core. Further connections serve bursts, and would hold the same pages again.
    large_caches: Arc<Semaphore>,
}

impl Idle {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { connections: Mutex::default(), large_caches: Arc::new(Semaphore::new(cores)) }
    }

    fn connections(&self) -> MutexGuard<'_, VecDeque<Connection>> {
        self.connections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The one whose cache is warmest, or a new one.
    pub fn take(&self, file: &Path) -> Result<Connection, DbErr> {
        let last = self.connections().pop_back();
        last.map_or_else(|| Connection::open(file, self.large_caches.clone().try_acquire_owned().ok()), Ok)
    }

    pub fn give_back(&self, connection: Connection) {
        match (connection.reset(), &connection.large_cache) {
            (true, Some(_)) => self.connections().push_back(connection),
            (true, None) => self.connections().push_front(connection),
            (false, _) => {}
        }
    }

    pub fn close(&self) {
        self.connections().clear();
    }
}
