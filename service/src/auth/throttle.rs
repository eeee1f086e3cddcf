//! Counts wrong passwords in the database, so that the count holds across servers and restarts.

use std::{
    hash::{BuildHasher, RandomState},
    net::{IpAddr, Ipv6Addr},
    time::Duration,
};

use deckle_entities::{
    login_failure::{Column, Entity, Model},
    user,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use tokio::sync::{Mutex, MutexGuard};

use crate::{Code, Context, Error, Result, clock::SECOND, store, text::digest, user::login_key};

/// All addresses together may fail this many times as often as one, so that one stranger cannot lock a user out.
const ADDRESSES: i64 = 10;

/// A try at one login from one address, whether or not the login exists.
#[derive(Clone, PartialEq, Eq)]
pub struct Attempt {
    subject: String,
    address: String,
}

impl Attempt {
    pub fn new(ctx: &Context, realm: &str, login: &str) -> Self {
        let address = ctx.client().address.map(network);
        Self { subject: digest(&format!("{realm}\n{}", login_key(login))), address: address.unwrap_or_default() }
    }

    pub fn on(ctx: &Context, user: &user::Model) -> Self {
        Self::new(ctx, &user.realm.to_string(), &user.login)
    }

    fn key(&self) -> (String, String) {
        (self.subject.clone(), self.address.clone())
    }
}

pub(super) fn network(address: IpAddr) -> String {
    match address.to_canonical() {
        // One subscriber has a whole /64.
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).to_string(),
        IpAddr::V4(address) => address.to_string(),
    }
}

pub struct Turns {
    locks: [Mutex<()>; 64],
    spread: RandomState,
}

impl Default for Turns {
    fn default() -> Self {
        Self { locks: std::array::from_fn(|_| Mutex::new(())), spread: RandomState::new() }
    }
}

impl Turns {
    pub async fn take(&self, attempt: &Attempt) -> MutexGuard<'_, ()> {
        self.locks[self.spread.hash_one(&attempt.subject) as usize % self.locks.len()].lock().await
    }
}

pub async fn check(ctx: &Context, attempt: &Attempt) -> Result<()> {
    let recent = Entity::find().filter(Column::Subject.eq(&attempt.subject)).filter(Column::ExpiresAt.gt(ctx.now));
    let rows = recent.all(&ctx.db).await?;
    let limit = i64::from(ctx.options().failed_logins);
    let own = rows.iter().find(|row| row.address == attempt.address && i64::from(row.failures) >= limit);
    let is_crowded = rows.iter().map(|row| i64::from(row.failures)).sum::<i64>() >= limit * ADDRESSES;
    let blocking = own.or_else(|| rows.iter().filter(|_| is_crowded).min_by_key(|row| row.expires_at));
    let Some(row) = blocking else { return Ok(()) };
    let seconds = (row.expires_at - ctx.now).unsigned_abs().div_ceil(SECOND.unsigned_abs());
    let error = Error::new(Code::RateLimited, format!("Too many wrong passwords. Try again in {seconds} seconds."));
    Err(Error { retry_after: Some(Duration::from_secs(seconds)), ..error })
}

pub async fn count_failure(ctx: &Context, attempt: &Attempt) -> Result<()> {
    Entity::delete_many().filter(Column::ExpiresAt.lte(ctx.now)).exec(&ctx.db).await?;
    if let Some(row) = Entity::find_by_id(attempt.key()).one(&ctx.db).await? {
        return store::update(&ctx.db, &row, &Model { failures: row.failures + 1, ..row.clone() }).await.map(drop);
    }
    let Attempt { subject, address } = attempt.clone();
    let expires_at = ctx.after(ctx.options().failed_login_window);
    store::insert_all(&ctx.db, vec![Model { subject, address, failures: 1, expires_at }]).await
}

pub async fn forgive(ctx: &Context, attempt: &Attempt) -> Result<()> {
    Entity::delete_by_id(attempt.key()).exec(&ctx.db).await?;
    Ok(())
}

/// Lifts the throttle on the user for every address.
pub async fn forget_failures(ctx: &Context, user: &user::Model) -> Result<()> {
    Entity::delete_many().filter(Column::Subject.eq(Attempt::on(ctx, user).subject)).exec(&ctx.db).await?;
    Ok(())
}
