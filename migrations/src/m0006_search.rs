//! Search documents and their terms.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let documents = Table::new("search_documents")
        .required(BigInt, &["page_id", "stamp"])
        .required(Int, &["ordinal", "live_layer", "last_layer"])
        .required(Bool, &["draft_is_live"])
        .nullable(Chars(255), &["live_type", "draft_type"])
        // Last, so that SQLite reads the other columns without them.
        .nullable(Text, &["live_text", "draft_text"])
        .primary_key(&["page_id", "ordinal"])
        .owned_by("page_id", "pages");
    let terms = Table::new("search_terms")
        .required(BigInt, &["page_id"])
        .required(Int, &["ordinal", "layer"])
        .required(Text, &["terms"])
        .primary_key(&["page_id", "ordinal", "layer"])
        .owned_by("page_id", "pages");
    vec![Step::Create(documents), Step::Create(terms)]
}
