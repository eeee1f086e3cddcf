//! The links, includes and tags in content.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let links = Table::new("links")
        .required(BigInt, &["revision_id", "number", "page_id"])
        .required(Enum, &["kind"])
        .required(Int, &["line"])
        .required(Chars(255), &["content", "name_key"])
        .required(Text, &["target"])
        .nullable(Text, &["written_in"])
        .primary_key(&["revision_id", "number"])
        .owned_by("page_id", "pages")
        .index("page", &["page_id"])
        .index("name", &["name_key", "kind", "page_id"]);
    vec![Step::Create(links)]
}
