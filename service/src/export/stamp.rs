//! Telling, without rendering, that an export would come out as the last one did.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use deckle_entities::change;
use hmac::{Hmac, Mac};
use sea_orm::EntityTrait;
use sha2::Sha256;

use super::Export;
use crate::{Error, Result, secret, text::digest};

/// Vouches that a file's name was written down by a Deckle with this signing key.
#[derive(Clone)]
pub struct Sealer {
    newest: Hmac<Sha256>,
    previous: Vec<Hmac<Sha256>>,
}

impl Sealer {
    pub fn seal(&self, name: &str) -> String {
        seal_with(&self.newest, name)
    }

    /// Replaces a seal that a previous key has made.
    pub fn renew(&self, name: &str, seal: &mut String) {
        if self.previous.iter().any(|signer| seal_with(signer, name) == *seal) {
            *seal = self.seal(name);
        }
    }
}

fn seal_with(signer: &Hmac<Sha256>, name: &str) -> String {
    let signer = signer.clone().chain_update("deckle:export ").chain_update(name);
    URL_SAFE_NO_PAD.encode(&signer.finalize().into_bytes()[..16])
}

impl Export {
    pub fn sealer(&self) -> Result<Sealer> {
        let options = self.ctx.options();
        let previous = secret::keys(options).skip(1).map(secret::signer).collect::<Result<_>>()?;
        Ok(Sealer { newest: secret::signer(&options.signing_key)?, previous })
    }

    /// Stands for the content, the settings, the plug-ins and the program. None if any is unknown.
    pub async fn stamp(&self) -> Result<Option<String>> {
        let program = tokio::task::spawn_blocking(|| {
            let file = std::env::current_exe()?.metadata()?;
            std::io::Result::Ok((file.len(), file.modified()?))
        });
        let Ok(program) = program.await.map_err(Error::internal)? else { return Ok(None) };
        // Its number alone could be another database's, or that of one which was restored from a backup.
        let last = change::Entity::find_by_id(self.ctx.last_committed_change()).one(&self.ctx.db).await?;
        let last = last.map(|change| (change.number, change.at, change.request_id));
        let plugins: Vec<_> =
            self.ctx.cms.installed().iter().map(|it| (&it.name, it.per_section, &it.settings, &it.source)).collect();
        let options = self.ctx.options();
        let all = format!("{:?}", (program, last, plugins, &options.render, &options.locale_fallbacks, self.top.key()));
        // Sealed, since a plug-in's settings may hold a secret and the stamp lies among public files.
        Ok(Some(self.sealer()?.seal(&digest(&all))))
    }

    /// False once a handler has read the clock, or anything else that the stamp does not stand for.
    pub fn is_repeatable(&self) -> bool {
        self.ctx.visit().is_cacheable()
    }
}
