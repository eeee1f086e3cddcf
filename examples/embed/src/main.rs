//! Deckle with a company's single sign-on. It has all of Deckle's commands:
//!
//! ```sh
//! SSO_KEY=… cargo run --package deckle-with-sso -- serve
//! ```
//!
//! A request may carry `X-Sso-Token`, a JWT signed with that key, which names a person and the sections that they edit.

use std::{future::ready, process::ExitCode};

use deckle::{
    Builder, Error, Permission, Plugin, Request, Result, Role,
    hooks::{Account, Authorize, Identify, Lookup, Rights, UserName},
};
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Claims {
    sub: String,
    name: String,
    sections: Vec<String>,
}

impl Claims {
    /// The prefix keeps the other system from naming one of Deckle's own users, such as `admin`.
    fn login(&self) -> String {
        format!("sso:{}", self.sub)
    }

    /// The claims that `identify` has checked, if they are for this login.
    fn of(request: &Request, login: &str) -> Option<Self> {
        serde_json::from_value(request.value("sso.claims")?).ok().filter(|claims: &Self| claims.login() == login)
    }
}

/// Without the header it passes, so that visitors and Deckle's own tokens still work.
fn identify(request: &Request, key: &DecodingKey) -> Result<Option<UserName>> {
    let Some(token) = request.header("x-sso-token") else { return Ok(None) };
    let checked = jsonwebtoken::decode::<Claims>(token, key, &Validation::new(Algorithm::HS256));
    let claims = checked.map_err(|_| Error::unauthenticated("Sign on again."))?.claims;
    request.set_value("sso.claims", serde_json::json!(claims));
    Ok(Some(UserName::staff(claims.login())))
}

fn account(claims: Claims) -> Account {
    Account::new(claims.login(), claims.name, Role::Editor)
}

fn rights(claims: Claims) -> Rights {
    claims.sections.into_iter().fold(Rights::new(Role::Editor), |rights, path| rights.key(path, Permission::Publish))
}

fn main() -> ExitCode {
    let secret = std::env::var("SSO_KEY").ok().filter(|secret| secret.len() >= 32);
    let Some(key) = secret.and_then(|secret| DecodingKey::from_secret(secret.as_bytes()).ok()) else {
        eprintln!("error: set SSO_KEY to the key that signs the tokens, 32 bytes or more");
        return ExitCode::FAILURE;
    };
    let sso = Plugin::new("sso")
        .on(move |request, _: Identify| ready(identify(&request, &key)))
        .on(|request, event: Lookup| ready(Ok(Claims::of(&request, &event.login).map(account))))
        .on(|request, event: Authorize| ready(Ok(Claims::of(&request, &event.user.login).map(rights))));
    Builder::new().plugin(sso).run()
}
