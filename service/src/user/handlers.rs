//! Shows users to the handlers, and takes their changes.

use deckle_entities::user::{Model, STAFF, TOKENS};

use super::{create, row_by_login};
use crate::{
    Context, Error, Path, Result, Role,
    plugin::{
        Write,
        hooks::{Account, UserName},
        records::{self, Record},
    },
    text::quote,
    validate::Faults,
};

pub fn record(ctx: &Context, row: &Model) -> records::User {
    records::User {
        id: records::id(row.id),
        login: row.login.clone(),
        name: row.name.clone(),
        role: row.role,
        section: ctx.tree().get(row.realm).map(|section| section.path().to_string()),
        disabled: row.disabled,
        api_token: row.realm == TOKENS,
    }
}

impl super::User {
    /// The user as handlers see them.
    pub fn record(&self, ctx: &Context) -> records::User {
        record(ctx, &self.row)
    }
}

/// Fails with `faults` and the handlers' own. Otherwise their changes are in `row`.
pub(super) async fn before(ctx: &Context, previous: Option<&Model>, row: &mut Model, faults: Faults) -> Result<()> {
    if previous == Some(row) {
        return faults.finish();
    }
    let section = ctx.section(row.realm).ok();
    let previous = previous.map(|previous| Record::User(record(ctx, previous)));
    let mut write = Write { ctx, section: section.as_deref(), previous, record: Record::User(record(ctx, row)) };
    write.validate(Vec::new(), faults).await?;
    if write.before().await?
        && let Record::User(changed) = write.record
    {
        require_names(&row.login, &changed.name)?;
        row.name = changed.name;
    }
    Ok(())
}

pub(super) async fn after(ctx: &Context, previous: Option<&Model>, row: &Model) -> Result<()> {
    let section = ctx.section(row.realm).ok();
    let previous = previous.map(|previous| Record::User(record(ctx, previous)));
    Write { ctx, section: section.as_deref(), previous, record: Record::User(record(ctx, row)) }.after().await
}

fn require_names(login: &str, name: &str) -> Result<()> {
    let mut faults = Faults::default();
    faults.name("login", login);
    faults.name("name", name);
    faults.finish().map_err(|error| Error::internal(format!("a handler gave a value that is not valid: {error}")))
}

/// Creates the user that a `lookup` handler has described.
pub async fn provision(ctx: &Context, realm: i64, account: &Account) -> Result<Model> {
    require_names(&account.login, &account.name)?;
    if (account.role == Role::Member) == (realm == STAFF) {
        return Err(Error::internal("a lookup handler must give the role MEMBER exactly when it is given a section"));
    }
    let mut row = Model { realm, ..create::blank(ctx, &account.login, &account.name, account.role) };
    before(ctx, None, &mut row, Faults::default()).await?;
    create::insert(ctx, row).await
}

/// The stored user that a handler names.
pub async fn named(ctx: &Context, name: &UserName) -> Result<Model> {
    let section = |path: &String| Some(ctx.tree().at(&Path::parse(path).ok()?)?.id());
    let found = match name.section.as_ref().map_or(Some(STAFF), section) {
        Some(realm) => row_by_login(ctx, realm, &name.login).await?,
        None => None,
    };
    found.ok_or_else(|| Error::not_found(format!("There is no user {}.", quote(&name.login))))
}
