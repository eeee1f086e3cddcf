//! Proving who one is: passwords, sessions and the tokens that requests carry.

mod hasher;
mod identify;
mod known_tokens;
mod login;
mod passwords;
mod rate;
mod rights;
mod session;
mod throttle;

use jsonwebtoken::{DecodingKey, EncodingKey};

use crate::{Cms, Error, Options, Result, secret, text};
pub use identify::operator;
pub(crate) use identify::rights_of_absent;
pub(crate) use identify::{ask_handlers, identified, identify, require_somebody};
pub use login::login;
pub(crate) use login::verify_own;
pub use passwords::{PasswordWork, Passwords};
pub(crate) use rate::Rates;
pub use rate::count_request;
pub(crate) use rights::memberships;
pub(crate) use session::end_sessions;
pub use session::{Session, logout, refresh};
pub(crate) use throttle::forget_failures;

pub(crate) struct Shared {
    pub hasher: hasher::Hasher,
    known_tokens: known_tokens::KnownTokens,
    turns: throttle::Turns,
    signing: EncodingKey,
    checking: Vec<DecodingKey>,
}

impl Shared {
    pub fn new(options: &Options) -> Result<Self> {
        let checking = |key: &str| DecodingKey::from_secret(key.as_bytes()).map_err(Error::internal);
        Ok(Self {
            known_tokens: Default::default(),
            hasher: hasher::Hasher::default(),
            turns: throttle::Turns::default(),
            signing: EncodingKey::from_secret(options.signing_key.as_bytes()).map_err(Error::internal)?,
            checking: secret::keys(options).map(checking).collect::<Result<_>>()?,
        })
    }
}

pub fn generate_password() -> Result<String> {
    // No dash, so that it can be selected with a double click and is never taken for a flag.
    Ok(text::random(15)?.replace('-', "x"))
}

pub fn generate_signing_key() -> Result<String> {
    text::random(48)
}

/// False also where a `crypt_key` handler has put another key in its place.
pub fn signs_with(cms: &Cms, key: &str) -> bool {
    cms.0.options.signing_key == key
}

/// Writes what a failed request leaves behind: wrong passwords that are not counted yet, and stolen sessions.
pub(crate) async fn settle_failure(cms: &Cms, passwords: Passwords, compromised: Vec<i64>) -> Result<()> {
    let uncounted = passwords.into_uncounted();
    if uncounted.is_empty() && compromised.is_empty() {
        return Ok(());
    }
    let ctx = cms.begin(true, cms.own_visit()?).await?;
    for attempt in &uncounted {
        throttle::count_failure(&ctx, attempt).await?;
    }
    for id in compromised {
        session::end(&ctx, id).await?;
    }
    ctx.commit().await
}
