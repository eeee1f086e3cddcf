use deckle_entities::user::{Model, STAFF};

use super::{User, handlers, login_key, password, row_by_login};
use crate::{Action, Context, Error, Result, Role, change::Entry, section, store, text::quote, validate::Faults};

#[derive(Clone)]
pub struct UserInput {
    pub login: String,
    pub password: String,
    pub name: String,
    pub role: Role,
    /// The section that a member belongs to.
    pub section: Option<String>,
}

pub async fn create(ctx: &Context, input: UserInput) -> Result<User> {
    create_with(ctx, input, true).await
}

/// A user who cannot log in until they are given a password. The input's is not looked at.
pub async fn create_without_password(ctx: &Context, input: UserInput) -> Result<User> {
    create_with(ctx, input, false).await
}

async fn create_with(ctx: &Context, input: UserInput, has_password: bool) -> Result<User> {
    const SECTION: &str = "input.section";
    ctx.caller().require_admin()?;
    let mut faults = Faults::default();
    faults.name("input.login", &input.login);
    if has_password {
        password::check("input.password", &input.password, &mut faults);
    }
    faults.name("input.name", &input.name);
    let mut realm = STAFF;
    match (input.role, &input.section) {
        (Role::Member, Some(section)) => {
            let found = faults.reference(SECTION, section::resolve(ctx, SECTION, section).await)?;
            realm = found.as_ref().map_or(STAFF, |section| section.id());
            if let Some(owner) = found.and_then(|section| section.members_of).filter(|owner| *owner != realm) {
                let (own, owner) = (ctx.section(realm)?, ctx.section(owner)?);
                let (own, owner) = (own.path(), owner.path());
                ctx.warn(format!("A member of {own} cannot read it: its pages belong to the members of {owner}."));
            }
        }
        (Role::Member, None) => faults.add(SECTION, "is needed for a member"),
        (_, Some(_)) => faults.add(SECTION, "is only for members; an editor gets sections with grantKey"),
        (_, None) => {}
    }
    let mut row = Model { realm, ..blank(ctx, &input.login, &input.name, input.role) };
    handlers::before(ctx, None, &mut row, faults).await?;
    require_free(ctx, realm, &input.login, None).await?;

    if has_password {
        row.password_hash = Some(ctx.hash_password(&input.password).await?);
    }
    Ok(User::new(ctx, insert(ctx, row).await?, &[]))
}

pub async fn create_first_admin(ctx: &Context, hash: String) -> Result<()> {
    add(ctx, Model { password_hash: Some(hash), ..blank(ctx, "admin", "Admin", Role::Admin) }).await.map(drop)
}

pub(super) async fn require_free(ctx: &Context, realm: i64, login: &str, except: Option<i64>) -> Result<()> {
    match row_by_login(ctx, realm, login).await? {
        Some(user) if Some(user.id) != except => Err(Error::conflict(format!("The login {} is taken.", quote(login)))),
        _ => Ok(()),
    }
}

pub(super) fn blank(ctx: &Context, login: &str, name: &str, role: Role) -> Model {
    Model {
        id: 0,
        realm: STAFF,
        login: login.trim().into(),
        login_key: login_key(login),
        name: name.into(),
        role,
        password_hash: None,
        disabled: false,
        created_at: ctx.now,
    }
}

pub(super) async fn insert(ctx: &Context, row: Model) -> Result<Model> {
    let row = add(ctx, row).await?;
    handlers::after(ctx, None, &row).await.map(|()| row)
}

async fn add(ctx: &Context, mut row: Model) -> Result<Model> {
    row.id = store::insert(&ctx.db, row.clone()).await?;
    ctx.record(Entry::user(Action::UserCreated, &row));
    Ok(row)
}
