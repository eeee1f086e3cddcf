//! Content types, the typed data of revisions, and the tables that lists find it by.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let types = Table::new("content_types")
        .required(Id, &["id"])
        .required(Chars(64), &["name"])
        .required(Text, &["definition"])
        .unique("name", &["name"]);
    let values = Table::new("field_values")
        .required(BigInt, &["page_id", "revision_id", "slot"])
        .required(Int, &["ordinal"])
        .required(Chars(120), &["sort_key"])
        .nullable(Text, &["exact", "folded"])
        .primary_key(&["page_id", "revision_id", "slot", "ordinal"])
        .owned_by("page_id", "pages")
        .index("order", &["slot", "sort_key", "page_id", "revision_id"]);
    let references = Table::new("field_references")
        .required(BigInt, &["page_id", "revision_id", "slot", "target_id", "field_id"])
        .primary_key(&["page_id", "revision_id", "slot", "target_id"])
        .owned_by("page_id", "pages")
        .index("target", &["target_id", "slot", "page_id", "revision_id"]);
    vec![
        Step::add_column("state", "last_type_change", BigInt, Some(0)),
        Step::add_column("revisions", "type_id", BigInt, None),
        Step::add_column("revisions", "data", Text, None),
        Step::Create(types),
        Step::Create(values),
        Step::Create(references),
    ]
}
