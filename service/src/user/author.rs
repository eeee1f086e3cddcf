//! Users who exist only to be named as the authors of imported pages.

use deckle_entities::user::{Model, STAFF};

use super::{create, handlers, row_by_login};
use crate::{Context, Result, Role, validate::Faults};

/// The id of the editor or admin with the login, and whether they are new. A new one is disabled, and has no password
/// and no key.
pub async fn ensure_author(ctx: &Context, login: &str, name: &str) -> Result<(i64, bool)> {
    ctx.caller().require_admin()?;
    if let Some(user) = row_by_login(ctx, STAFF, login).await? {
        return Ok((user.id, false));
    }
    let mut faults = Faults::default();
    faults.name("login", login);
    faults.name("name", name);
    let mut row = Model { disabled: true, ..create::blank(ctx, login, name, Role::Editor) };
    handlers::before(ctx, None, &mut row, faults).await?;
    Ok((create::insert(ctx, row).await?.id, true))
}
