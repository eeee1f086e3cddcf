//! Argon2id with the crate's defaults (19 MiB, two passes), off the async workers.

use std::{num::NonZero, sync::Arc};

use argon2::{Argon2, PasswordHasher, PasswordVerifier, password_hash::phc::PasswordHash};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result};

pub struct Hasher {
    /// One hash per core at a time, which bounds the memory that a flood of logins can take.
    permits: Arc<Semaphore>,
}

impl Default for Hasher {
    fn default() -> Self {
        Self { permits: Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get))) }
    }
}

impl Hasher {
    pub async fn hash(&self, password: &str) -> Result<String> {
        let hash = self.run(password, |password| Argon2::default().hash_password(password).map(|it| it.to_string()));
        hash.await?.map_err(Error::internal)
    }

    /// Takes as long without a hash as with one, so that the time does not tell whether a login exists.
    pub async fn verify(&self, hash: Option<&str>, password: &str) -> Result<bool> {
        let Some(hash) = hash.and_then(|hash| PasswordHash::new(hash).ok()) else {
            return self.hash(password).await.map(|_| false);
        };
        self.run(password, move |password| Argon2::default().verify_password(password, &hash).is_ok()).await
    }

    async fn run<T: Send + 'static>(
        &self,
        password: &str,
        work: impl FnOnce(&[u8]) -> T + Send + 'static,
    ) -> Result<T> {
        let permit = self.permits.clone().acquire_owned().await.map_err(Error::internal)?;
        let password = password.to_owned();
        let task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            // Keyboards differ in how they compose an accent.
            work(password.nfc().collect::<String>().as_bytes())
        });
        task.await.map_err(Error::internal)
    }
}
