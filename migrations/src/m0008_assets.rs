//! The files of pages and libraries.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let assets = Table::new("assets")
        .required(Id, &["id"])
        .required(BigInt, &["page_id"])
        .required(Chars(255), &["name_key"])
        .owned_by("page_id", "pages")
        .unique("name", &["page_id", "name_key"]);
    let versions = Table::new("asset_versions")
        .required(BigInt, &["asset_id", "page_id", "size", "created_at"])
        .required(Int, &["from_number", "until_number"])
        .required(Chars(255), &["name", "name_key", "media_type"])
        .required(Chars(64), &["digest"])
        .required(Bool, &["resizable"])
        .nullable(Int, &["width", "height", "focal_x", "focal_y"])
        .nullable(Text, &["alt"])
        .primary_key(&["asset_id", "from_number"])
        .owned_by("page_id", "pages")
        .index("name", &["page_id", "name_key"])
        .index("digest", &["digest"]);
    vec![Step::Create(assets), Step::Create(versions)]
}
