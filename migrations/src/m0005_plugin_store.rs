//! The values that plug-ins keep between requests.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let values = Table::new("plugin_values")
        .required(Chars(64), &["plugin"])
        .required(BigInt, &["user_id", "expires_at"])
        .required(Chars(255), &["name"])
        .required(Text, &["json"])
        .primary_key(&["plugin", "user_id", "name"])
        .index("expiry", &["expires_at"]);
    vec![Step::Create(values)]
}
