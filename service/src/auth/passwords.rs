//! The slow work on passwords, done before a request takes the write lock.
//!
//! Actions find the results here. One that finds none, because an earlier mutation of the same request changed
//! the user, does the work itself.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{
    login::Claim,
    throttle::{self, Attempt},
};
use crate::{Cms, Context, Result, plugin::Visit};

/// What a mutation is going to need.
pub enum PasswordWork {
    Login {
        login: String,
        password: String,
        section: Option<String>,
    },
    /// A change of the caller's own password.
    Change {
        current: String,
        new: String,
    },
    /// A password that an admin gives somebody.
    Set(String),
}

#[derive(Default)]
pub struct Passwords(Mutex<Known>);

#[derive(Default)]
struct Known {
    /// Passwords with a fresh hash each, for one use.
    unused: Vec<(String, String)>,
    verdicts: Vec<Verdict>,
    /// Wrong passwords that have been counted, and that the request has yet to meet.
    counted: Vec<Attempt>,
    uncounted: Vec<Attempt>,
}

struct Verdict {
    hash: Option<String>,
    password: String,
    matches: bool,
}

impl Passwords {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) async fn verify(&self, cms: &Cms, hash: Option<&str>, password: &str) -> Result<bool> {
        let is_same = |verdict: &&Verdict| verdict.hash.as_deref() == hash && verdict.password == password;
        if let Some(matches) = self.known().verdicts.iter().find(is_same).map(|verdict| verdict.matches) {
            return Ok(matches);
        }
        let matches = cms.0.auth.hasher.verify(hash, password).await?;
        self.known().verdicts.push(Verdict { hash: hash.map(str::to_owned), password: password.into(), matches });
        Ok(matches)
    }

    /// Whether the attempt got past the throttle, and was counted, before the request began.
    pub(super) fn was_counted(&self, attempt: &Attempt) -> bool {
        let mut known = self.known();
        known.counted.iter().position(|counted| counted == attempt).map(|index| known.counted.remove(index)).is_some()
    }

    pub(super) fn count_later(&self, attempt: Attempt) {
        self.known().uncounted.push(attempt);
    }

    pub(super) fn into_uncounted(self) -> Vec<Attempt> {
        std::mem::take(&mut self.known().uncounted)
    }

    async fn prepare_hash(&self, cms: &Cms, password: &str) -> Result<()> {
        let hash = cms.0.auth.hasher.hash(password).await?;
        let mut known = self.known();
        known.verdicts.push(Verdict { hash: Some(hash.clone()), password: password.into(), matches: true });
        known.unused.push((password.into(), hash));
        Ok(())
    }

    /// Tells whether the request can get past this password.
    async fn prepare_check(&self, cms: &Cms, visit: &Arc<Visit>, claim: Claim, password: &str) -> Result<bool> {
        // Attempts on one login take turns, or a burst would pass the throttle before any of it had failed.
        let _turn = cms.0.auth.turns.take(&claim.attempt).await;
        let snapshot = cms.begin(false, visit.clone()).await?;
        let allowed = throttle::check(&snapshot, &claim.attempt).await.is_ok();
        drop(snapshot);
        if !allowed {
            return Ok(false);
        }
        if claim.matches(visit, self, password).await? {
            return Ok(true);
        }
        let ctx = cms.begin(true, visit.clone()).await?;
        throttle::count_failure(&ctx, &claim.attempt).await?;
        ctx.commit().await?;
        let mut known = self.known();
        known.counted.push(claim.attempt);
        Ok(known.unused.iter().any(|(set_earlier, _)| set_earlier == password))
    }
}

impl Cms {
    /// Does the work in order, as far as the request will get, and none that the caller has no right to.
    pub async fn prepare_passwords(&self, visit: &Arc<Visit>, work: &[PasswordWork]) -> Result<Passwords> {
        let passwords = Passwords::default();
        for step in work {
            let snapshot = self.read(visit.clone()).await?;
            let (check, new) = match step {
                PasswordWork::Login { login, password, section } => {
                    (Some((Claim::of_login(&snapshot, login, section.as_deref()).await?, password)), None)
                }
                PasswordWork::Change { current, new } => match Claim::of_caller(&snapshot).await? {
                    Some(claim) => (Some((claim, current)), Some(new)),
                    None => break,
                },
                PasswordWork::Set(new) if snapshot.caller().is_admin() => (None, Some(new)),
                PasswordWork::Set(_) => break,
            };
            drop(snapshot);
            if let Some((claim, password)) = check
                && !passwords.prepare_check(self, visit, claim, password).await?
            {
                break;
            }
            if let Some(new) = new {
                passwords.prepare_hash(self, new).await?;
            }
        }
        Ok(passwords)
    }

    /// A transaction for the operator that is going to set this password.
    pub async fn write_with_password(&self, password: &str) -> Result<Context> {
        let passwords = Passwords::default();
        passwords.prepare_hash(self, password).await?;
        Ok(self.write_as(crate::Caller::Operator).await?.with_passwords(passwords))
    }
}

impl Context {
    pub(crate) async fn hash_password(&self, password: &str) -> Result<String> {
        let prepared = {
            let mut known = self.passwords.known();
            known.unused.iter().position(|(text, _)| text == password).map(|index| known.unused.remove(index))
        };
        match prepared {
            Some((_, hash)) => Ok(hash),
            None => self.cms.0.auth.hasher.hash(password).await,
        }
    }
}
