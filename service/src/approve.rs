//! The check before a change that needs a key, in which `approve` handlers have the last word.

use deckle_entities::user;
use sea_orm::EntityTrait;

use crate::{
    Context, Error, Path, Permission, Result, page,
    plugin::{hooks::Approve, records},
    section::Section,
};

impl Context {
    /// `path` is what would change, and `deed` completes "A key is needed to …".
    pub(crate) async fn approve(
        &self,
        permission: Permission,
        section: &Section,
        path: &str,
        deed: &str,
    ) -> Result<()> {
        self.caller().require_login()?;
        let built_in = self.caller().require(permission, section, deed);
        if !self.visit().plugins().has::<Approve>() || self.caller().is_operator() {
            return built_in;
        }
        let (owner, allowed) = (self.owner(path).await?, built_in.is_ok());
        match self
            .visit()
            .allow(Some(section), || Ok(Approve { permission, path: path.into(), owner, allowed }))
            .await?
        {
            Some(true) => Ok(()),
            Some(false) if allowed => Err(Error::forbidden(format!("This site does not allow you to {deed}."))),
            _ => built_in,
        }
    }

    async fn owner(&self, path: &str) -> Result<Option<records::User>> {
        let Some(id) = page::row_at(self, &Path::stored(path)).await?.and_then(|page| page.author_id) else {
            return Ok(None);
        };
        Ok(user::Entity::find_by_id(id).one(&self.db).await?.map(|owner| crate::user::record(self, &owner)))
    }
}
