//! Sections, pages, revisions, redirects, the trash and the change log.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let tables = [sections(), pages()].into_iter().chain(revisions()).chain(history());
    let state = &[("id", 1), ("last_change", 0), ("last_section_change", 0), ("last_message_change", 0)];
    tables.map(Step::Create).chain([Step::FirstRow("state", state)]).collect()
}

fn sections() -> Table {
    Table::new("sections")
        .required(Id, &["id"])
        .required(BigInt, &["trash_id"])
        .nullable(BigInt, &["parent_id", "template_id"])
        .required(Enum, &["kind", "access"])
        .required(Chars(255), &["name"])
        .nullable(Chars(64), &["locale"])
        .nullable(Text, &["title", "description", "base_url", "plugins", "render"])
}

fn pages() -> Table {
    Table::new("pages")
        .required(Id, &["id"])
        .required(BigInt, &["section_id", "trash_id", "position", "created_at", "published_at"])
        .required(BigInt, &["draft_revision_id", "draft_updated_at", "live_updated_at"])
        .nullable(BigInt, &["live_revision_id", "translation_group", "parent_id", "author_id"])
        .nullable(BigInt, &["first_published_at", "given_date"])
        .required(Int, &["draft_number"])
        .nullable(Int, &["live_number"])
        .required(Enum, &["kind", "access", "sharing"])
        .required(Bool, &["in_menu", "searchable"])
        .required(Chars(255), &["name"])
        .required(Chars(500), &["path", "path_key"])
        .required(Chars(120), &["draft_sort_title", "live_sort_title"])
        .nullable(Chars(64), &["locale"])
        .unique("path", &["trash_id", "path_key"])
        .index("section_position", &["section_id", "trash_id", "position", "path_key"])
        .index("section_published", &["section_id", "trash_id", "published_at", "id"])
        .index("published", &["trash_id", "published_at", "id"])
        .index("live_title", &["trash_id", "live_sort_title", "id"])
        .index("live_updated", &["trash_id", "live_updated_at", "id"])
        .index("draft_updated", &["trash_id", "draft_updated_at", "id"])
        .index("kind", &["kind", "trash_id", "path_key"])
        .index("translations", &["translation_group", "trash_id"])
}

fn revisions() -> [Table; 3] {
    [
        Table::new("revisions")
            .required(Id, &["id"])
            .required(BigInt, &["page_id", "created_at"])
            .nullable(BigInt, &["template_id", "author_id"])
            .required(Int, &["number"])
            .required(Text, &["title", "title_key", "tags", "contents"])
            .nullable(Text, &["description", "attributes"])
            .owned_by("page_id", "pages")
            .unique("number", &["page_id", "number"]),
        Table::new("revision_tags")
            .required(BigInt, &["revision_id"])
            .required(Chars(255), &["tag_key"])
            .primary_key(&["revision_id", "tag_key"])
            .owned_by("revision_id", "revisions")
            .index("tag", &["tag_key", "revision_id"]),
        Table::new("texts")
            .required(Id, &["id"])
            .required(BigInt, &["page_id"])
            .required(Chars(64), &["digest"])
            .required(Text, &["source"])
            .owned_by("page_id", "pages")
            .unique("digest", &["page_id", "digest"]),
    ]
}

fn history() -> [Table; 4] {
    [
        Table::new("redirects")
            .required(Chars(500), &["path_key", "path"])
            .required(Enum, &["target"])
            .required(BigInt, &["target_id"])
            .primary_key(&["path_key", "target"])
            .index("target", &["target_id", "target"]),
        Table::new("trash_items")
            .required(Id, &["id"])
            .required(Enum, &["target"])
            .required(BigInt, &["target_id", "section_id", "page_count", "trashed_at"])
            .nullable(BigInt, &["user_id"])
            .required(Bool, &["orphaned"])
            .required(Text, &["path", "title"]),
        Table::new("changes")
            .required(BigInt, &["number", "at"])
            .required(Enum, &["action"])
            .nullable(BigInt, &["actor_id", "section_id", "from_section_id", "page_id", "user_id"])
            .nullable(Int, &["revision"])
            .required(Text, &["request_id"])
            .nullable(Text, &["actor_name", "path", "from_path", "subject"])
            .primary_key(&["number"]),
        Table::new("state")
            .required(BigInt, &["id", "last_change", "last_section_change", "last_message_change"])
            .primary_key(&["id"]),
    ]
}
