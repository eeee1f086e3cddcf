use deckle_entities::user::Model;

use super::{User, load};
use crate::{Action, Code, Context, Error, Result, auth, change::Entry, store, validate::Faults};

const SHORTEST: usize = 8;
const LONGEST: usize = 1024;

pub(super) fn check(field: &str, password: &str, faults: &mut Faults) {
    if !(SHORTEST..=LONGEST).contains(&password.chars().count()) {
        faults.add(field, format!("must be {SHORTEST} to {LONGEST} characters long"));
    }
}

/// Changes the caller's own password, and ends their other sessions.
pub async fn change_password(ctx: &Context, current: &str, new: &str) -> Result<User> {
    ctx.caller().require_login()?;
    let Some(session_id) = ctx.caller().identity().and_then(|identity| identity.session_id) else {
        return Err(Error::forbidden("An API token has no password."));
    };
    let mut faults = Faults::default();
    check("newPassword", new, &mut faults);
    let user = match auth::verify_own(ctx, current).await {
        Err(error) if error.code == Code::Unauthenticated => {
            faults.add("currentPassword", "is wrong");
            return Err(faults.into_error());
        }
        outcome => outcome?,
    };
    faults.finish()?;
    set(ctx, &user, Some(new), Some(session_id)).await?;
    load(ctx, user).await
}

pub(super) async fn set(ctx: &Context, user: &Model, password: Option<&str>, kept_session: Option<i64>) -> Result<()> {
    let password_hash = match password {
        Some(password) => Some(ctx.hash_password(password).await?),
        None => None,
    };
    store::update(&ctx.db, user, &Model { password_hash, ..user.clone() }).await?;
    auth::end_sessions(ctx, user.id, kept_session).await?;
    auth::forget_failures(ctx, user).await?;
    ctx.record(Entry::user(Action::PasswordChanged, user));
    Ok(())
}
