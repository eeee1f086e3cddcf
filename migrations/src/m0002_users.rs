//! Users, their keys and sessions, API tokens and failed logins.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let tables = [
        Table::new("users")
            .required(Id, &["id"])
            .required(BigInt, &["realm", "created_at"])
            .required(Chars(255), &["login", "login_key", "name"])
            .required(Enum, &["role"])
            .required(Bool, &["disabled"])
            .nullable(Text, &["password_hash"])
            .unique("login", &["realm", "login_key"]),
        Table::new("section_keys")
            .required(BigInt, &["user_id", "section_id"])
            .required(Enum, &["permission"])
            .primary_key(&["user_id", "section_id"])
            .owned_by("user_id", "users")
            .owned_by("section_id", "sections"),
        Table::new("sessions")
            .required(Id, &["id"])
            .required(BigInt, &["user_id", "expires_at"])
            .required(Chars(64), &["family", "secret"])
            .owned_by("user_id", "users")
            .unique("family", &["family"])
            .index("user", &["user_id"])
            .index("expiry", &["expires_at"]),
        Table::new("api_tokens")
            .required(Id, &["id"])
            .required(BigInt, &["user_id", "section_id", "created_at"])
            .nullable(BigInt, &["expires_at", "revoked_at"])
            .required(Enum, &["permission"])
            .required(Chars(255), &["name"])
            .required(Chars(64), &["digest"])
            .owned_by("user_id", "users")
            .owned_by("section_id", "sections")
            .unique("digest", &["digest"]),
        Table::new("login_failures")
            .required(Chars(64), &["subject", "address"])
            .required(Int, &["failures"])
            .required(BigInt, &["expires_at"])
            .primary_key(&["subject", "address"])
            .index("expiry", &["expires_at"]),
    ];
    tables.map(Step::Create).into()
}
