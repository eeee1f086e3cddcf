//! The message catalogue.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let messages = Table::new("messages")
        .required(Chars(64), &["locale", "digest"])
        .required(Text, &["text", "translation"])
        .primary_key(&["locale", "digest"]);
    vec![Step::Create(messages)]
}
