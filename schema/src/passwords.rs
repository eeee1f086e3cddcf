//! Finds the passwords in a mutation, so that they can be hashed before it takes the write lock.

use async_graphql::Value;
use deckle_service::auth::PasswordWork;

use crate::execution::{Prepared, RootField};

pub fn work(prepared: &Prepared) -> Vec<PasswordWork> {
    prepared.root_fields().filter_map(|field| of_field(&field)).collect()
}

fn of_field(field: &RootField<'_>) -> Option<PasswordWork> {
    let text = |value: Option<Value>| match value? {
        Value::String(text) => Some(text),
        Value::Number(id) => Some(id.to_string()),
        _ => None,
    };
    let argument = |name| text(field.argument(name));
    Some(match field.name() {
        "login" => PasswordWork::Login {
            login: argument("login")?,
            password: argument("password")?,
            section: argument("section"),
        },
        "changePassword" => {
            PasswordWork::Change { current: argument("currentPassword")?, new: argument("newPassword")? }
        }
        "createUser" | "updateUser" => {
            let Value::Object(input) = field.argument("input")? else { return None };
            PasswordWork::Set(text(input.get("password").cloned())?)
        }
        _ => return None,
    })
}
