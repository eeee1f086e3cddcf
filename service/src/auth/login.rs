use deckle_entities::user::{self, STAFF};
use sea_orm::EntityTrait;

use super::{
    Session, session,
    throttle::{self, Attempt},
};
use crate::{
    Context, Error, Result,
    user::row_by_login,
    validate::{self, Reference},
};

/// Who somebody says they are.
pub struct Claim {
    pub attempt: Attempt,
    user: Option<user::Model>,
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
                let user = row_by_login(ctx, realm, login).await?;
                Self { attempt: Attempt::new(ctx, &realm.to_string(), login), user }
            }
            Err(unknown) => Self { attempt: Attempt::new(ctx, &unknown, login), user: None },
        })
    }

    /// Read afresh, since an earlier mutation of the request may have changed the password.
    pub async fn of_caller(ctx: &Context) -> Result<Option<Self>> {
        let Some(id) = ctx.caller().user_id() else { return Ok(None) };
        let user = user::Entity::find_by_id(id).one(&ctx.db).await?;
        Ok(user.map(|user| Self { attempt: Attempt::on(ctx, &user), user: Some(user) }))
    }

    pub fn hash(&self) -> Option<&str> {
        self.user.as_ref().filter(|user| !user.disabled)?.password_hash.as_deref()
    }

    async fn verify(self, ctx: &Context, password: &str) -> Result<user::Model> {
        let counted = ctx.passwords.was_counted(&self.attempt);
        if !counted {
            throttle::check(ctx, &self.attempt).await?;
        }
        let matches = ctx.passwords.verify(&ctx.cms, self.hash(), password).await?;
        if let Some(user) = self.user.filter(|_| matches) {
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
    session::start(ctx, user).await
}

/// Checks the caller's own password, under the same throttle as a login, and gives their row as it is now.
pub async fn verify_own(ctx: &Context, password: &str) -> Result<user::Model> {
    Claim::of_caller(ctx).await?.ok_or_else(refusal)?.verify(ctx, password).await
}
