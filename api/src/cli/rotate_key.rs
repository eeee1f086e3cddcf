use clap::Args;
use deckle_service::{Error, Result, auth, webhook};

use super::{Site, complain, count, say};
use crate::{
    data_folder::explain,
    signing_keys::{self, Keys},
};

#[derive(Args)]
pub struct Flags {
    /// Make no new key, but seal stored secrets with the newest one and remove the others
    #[arg(long)]
    drop_previous: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(None)?;
    if settings.auth.signing_key.is_some() {
        return Err(not_generated("auth.signing_key"));
    }
    let file = signing_keys::file_in(&settings.data);
    // First, since opening would make a key in the wrong folder.
    let Keys { newest, mut previous } = Keys::read(&file)?;
    let has_listed_keys = !settings.auth.previous_signing_keys.is_empty();
    let deckle = site.open_existing(settings).await?;
    let (keys, outcome) = if flags.drop_previous {
        webhook::reseal(&deckle.cms).await?;
        (Keys { newest, previous: Vec::new() }, format!("Dropped {} from", count(previous.len(), "previous key")))
    } else if auth::signs_with(&deckle.cms, &newest) {
        previous.insert(0, newest);
        (Keys { newest: auth::generate_signing_key()?, previous }, "Made a new signing key in".to_owned())
    } else {
        return Err(not_generated("a crypt_key handler"));
    };
    deckle.close().await;
    keys.replace(&file).map_err(explain(&file))?;
    say(format_args!("{outcome} {}. Restart the server now.", file.display()));
    if flags.drop_previous && has_listed_keys {
        complain("warning: the keys in auth.previous_signing_keys are accepted until you remove them there");
    }
    Ok(())
}

fn not_generated(source: &str) -> Error {
    let remedy = "change it there, and list the old one in auth.previous_signing_keys";
    Error::internal(format!("the signing key comes from {source}; {remedy}"))
}
