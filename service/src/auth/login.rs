use std::sync::Arc;

use deckle_entities::user::{self, STAFF};
use sea_orm::EntityTrait;

use super::{
    Passwords, Session, session,
    throttle::{self, Attempt},
};
use crate::{
    Context, Error, Result,
    plugin::{
        Hook, Visit,
        hooks::{Account, Authenticate, Login, Lookup, PostLogin},
    },
    section::Section,
    text::digest,
    user::{provision, record, row_by_login},
    validate::{self, Reference},
};

/// Who somebody says they are.
pub struct Claim {
    pub attempt: Attempt,
    user: Option<user::Model>,
    /// None where handlers have no say, as for the password in a change of it.
    given: Option<Given>,
}

/// A login as it was typed, and what a `lookup` handler made of it.
struct Given {
    login: String,
    section: Option<Arc<Section>>,
    account: Option<Account>,
}

impl Claim {
    /// An unknown section is just a wrong login, since the caller may not learn which closed sections exist.
    pub async fn of_login(ctx: &Context, login: &str, section: Option<&str>) -> Result<Self> {
        let realm = match section.map(|section| validate::reference("section", section)).transpose() {
            Ok(None) => Ok(STAFF),
            Ok(Some(Reference::Path(path))) => ctx.tree().at(&path).map(|it| it.id()).ok_or(path.key().to_owned()),
            Ok(Some(Reference::Id(id))) => {
                let section = id.and_then(|id| ctx.section(id).ok()).filter(|section| !section.is_trashed());
                section.map(|section| section.id()).ok_or(format!("#{id:?}"))
            }
            Err(_) => Err(String::new()),
        };
        Ok(match realm {
            Ok(realm) => {
                let section = ctx.section(realm).ok();
                let path = section.as_ref().map(|section| section.path().to_string());
                let ask = ctx.visit().decide(section.as_deref(), || Ok(Lookup { login: login.into(), section: path }));
                let account = ctx.visit().once(Lookup::NAME, format!("{realm} {login}"), ask).await?;
                // Failures count against the account, however many logins lead to it.
                let own_login = account.as_ref().map_or(login, |account| &account.login);
                let attempt = Attempt::new(ctx, &realm.to_string(), own_login);
                let user = row_by_login(ctx, realm, own_login).await?;
                Self { attempt, user, given: Some(Given { login: login.into(), section, account }) }
            }
            Err(unknown) => Self { attempt: Attempt::new(ctx, &unknown, login), user: None, given: None },
        })
    }

    /// Read afresh, since an earlier mutation of the request may have changed the password.
    pub async fn of_caller(ctx: &Context) -> Result<Option<Self>> {
        let Some(id) = ctx.caller().user_id() else { return Ok(None) };
        let user = user::Entity::find_by_id(id).one(&ctx.db).await?;
        Ok(user.map(|user| Self { attempt: Attempt::on(ctx, &user), user: Some(user), given: None }))
    }

    /// Whether it is for an account that a handler knows and Deckle does not have yet.
    pub fn is_new(&self) -> bool {
        self.user.is_none() && self.given.as_ref().is_some_and(|given| given.account.is_some())
    }

    /// The user, created if they are new.
    pub async fn user(&self, ctx: &Context) -> Result<Option<user::Model>> {
        match (&self.user, &self.given) {
            (None, Some(Given { section, account: Some(account), .. })) => {
                provision(ctx, section.as_ref().map_or(STAFF, |section| section.id()), account).await.map(Some)
            }
            (user, _) => Ok(user.clone()),
        }
    }

    /// Whether the password lets somebody in.
    pub async fn matches(&self, visit: &Arc<Visit>, passwords: &Passwords, password: &str) -> Result<bool> {
        let enabled = self.user.as_ref().filter(|user| !user.disabled);
        if let Some(Given { login, section, .. }) = &self.given {
            let path = section.as_ref().map(|section| section.path().to_string());
            let key = digest(&format!("{:?}", (&path, login, password)));
            let event = || Ok(Authenticate { login: login.clone(), password: password.into(), section: path });
            if let Some(verdict) = visit.once(Authenticate::NAME, key, visit.allow(section.as_deref(), event)).await? {
                return Ok(verdict && (enabled.is_some() || self.is_new()));
            }
        }
        passwords.verify(&visit.cms, enabled.and_then(|user| user.password_hash.as_deref()), password).await
    }

    async fn verify(self, ctx: &Context, password: &str) -> Result<user::Model> {
        let counted = ctx.passwords.was_counted(&self.attempt);
        if !counted {
            throttle::check(ctx, &self.attempt).await?;
        }
        if self.matches(ctx.visit(), &ctx.passwords, password).await?
            && let Some(user) = self.user(ctx).await?
        {
            throttle::forgive(ctx, &self.attempt).await?;
            return Ok(user);
        }
        if !counted {
            ctx.passwords.count_later(self.attempt);
        }
        Err(refusal())
    }
}

fn refusal() -> Error {
    Error::unauthenticated("The login or the password is wrong.")
}

pub async fn login(ctx: &Context, login: &str, password: &str, section: Option<&str>) -> Result<Session> {
    let user = Claim::of_login(ctx, login, section).await?.verify(ctx, password).await?;
    let (section, record) = (ctx.section(user.realm).ok(), record(ctx, &user));
    if ctx.visit().allow(section.as_deref(), || Ok(Login { user: record.clone() })).await? == Some(false) {
        return Err(Error::forbidden("This site does not allow you to log in."));
    }
    let session = session::start(ctx, user).await?;
    ctx.visit().notify(section.as_deref(), || Ok(PostLogin { user: record })).await?;
    Ok(session)
}

/// Checks the caller's own password, under the same throttle as a login, and gives their row as it is now.
pub async fn verify_own(ctx: &Context, password: &str) -> Result<user::Model> {
    Claim::of_caller(ctx).await?.ok_or_else(refusal)?.verify(ctx, password).await
}
