//! The answers that are kept for retries, and what each apply left behind.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let answers = Table::new("kept_answers")
        .required(Chars(64), &["name", "request"])
        .required(Text, &["answer"])
        .required(BigInt, &["expires_at"])
        .primary_key(&["name"])
        .index("expiry", &["expires_at"]);
    let marks = Table::new("apply_marks")
        .required(Chars(500), &["path_key"])
        .required(Enum, &["target"])
        .required(Chars(128), &["stamp"])
        .primary_key(&["path_key", "target"]);
    vec![Step::Create(answers), Step::Create(marks)]
}
