use std::io;

use clap::Args;
use deckle_service::{
    Error, Result, auth,
    user::{self, UserChange},
};

use super::{Site, say};

#[derive(Args)]
pub struct Flags {
    /// The user's login
    login: String,
    /// The section that a member belongs to
    #[arg(long, value_name = "PATH")]
    section: Option<String>,
    /// Read the new password from standard input, in place of printing a random one
    #[arg(long)]
    password_stdin: bool,
}

pub async fn run(site: Site, flags: Flags) -> Result<()> {
    let settings = site.settings(None)?;
    let password = if flags.password_stdin { read_password()? } else { auth::generate_password()? };
    let deckle = site.open_existing(settings).await?;
    let ctx = deckle.cms.write_with_password(&password).await?;
    let found = user::by_login(&ctx, &flags.login, flags.section.as_deref()).await?;
    let change =
        UserChange { password: Some(Some(password.clone())), disabled: Some(Some(false)), ..Default::default() };
    let outcome = user::update(&ctx, &found.id().to_string(), change).await;
    outcome.map_err(|error| Error::new(error.code, error.message.replace("input.password:", "the password")))?;
    ctx.commit().await?;
    deckle.close().await;

    let login = found.login();
    if found.is_disabled() {
        say(format_args!("{login} was disabled, and is enabled again."));
    }
    if flags.password_stdin {
        say(format_args!("The password of {login} has been changed."));
    } else {
        say(format_args!("The password of {login} is now {password}"));
    }
    Ok(())
}

fn read_password() -> Result<String> {
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(|error| Error::internal(format!("cannot read the password: {error}")))?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).into())
}
