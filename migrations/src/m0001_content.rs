//! Sections, pages, revisions, redirects, the trash and the change log.

use sea_orm_migration::prelude::*;

use crate::table::{NewTable, Type::*};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for table in [sections(), pages()].into_iter().chain(revisions()).chain(history()) {
            table.create(manager).await?;
        }
        manager.execute(Query::delete().from_table("state").to_owned()).await?;
        let mut first = Query::insert();
        first.into_table("state").columns(["id", "last_change", "last_section_change", "last_message_change"]);
        first.values_panic([1i64.into(), 0i64.into(), 0i64.into(), 0i64.into()]);
        manager.execute(first).await
    }
}

fn sections() -> NewTable {
    NewTable::new("sections")
        .required(Id, &["id"])
        .required(BigInt, &["trash_id"])
        .nullable(BigInt, &["parent_id", "template_id"])
        .required(Enum, &["kind", "access"])
        .required(Chars(255), &["name"])
        .nullable(Chars(64), &["locale"])
        .nullable(Text, &["title", "description", "base_url", "plugins", "render"])
}

fn pages() -> NewTable {
    NewTable::new("pages")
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

fn revisions() -> [NewTable; 3] {
    [
        NewTable::new("revisions")
            .required(Id, &["id"])
            .required(BigInt, &["page_id", "created_at"])
            .nullable(BigInt, &["template_id", "author_id"])
            .required(Int, &["number"])
            .required(Text, &["title", "title_key", "tags", "contents"])
            .nullable(Text, &["description", "attributes"])
            .owned_by("page_id", "pages")
            .unique("number", &["page_id", "number"]),
        NewTable::new("revision_tags")
            .required(BigInt, &["revision_id"])
            .required(Chars(255), &["tag_key"])
            .primary_key(&["revision_id", "tag_key"])
            .owned_by("revision_id", "revisions")
            .index("tag", &["tag_key", "revision_id"]),
        NewTable::new("texts")
            .required(Id, &["id"])
            .required(BigInt, &["page_id"])
            .required(Chars(64), &["digest"])
            .required(Text, &["source"])
            .owned_by("page_id", "pages")
            .unique("digest", &["page_id", "digest"]),
    ]
}

fn history() -> [NewTable; 4] {
    [
        NewTable::new("redirects")
            .required(Chars(500), &["path_key", "path"])
            .required(Enum, &["target"])
            .required(BigInt, &["target_id"])
            .primary_key(&["path_key", "target"])
            .index("target", &["target_id", "target"]),
        NewTable::new("trash_items")
            .required(Id, &["id"])
            .required(Enum, &["target"])
            .required(BigInt, &["target_id", "section_id", "page_count", "trashed_at"])
            .nullable(BigInt, &["user_id"])
            .required(Bool, &["orphaned"])
            .required(Text, &["path", "title"]),
        NewTable::new("changes")
            .required(BigInt, &["number", "at"])
            .required(Enum, &["action"])
            .nullable(BigInt, &["actor_id", "section_id", "from_section_id", "page_id", "user_id"])
            .nullable(Int, &["revision"])
            .required(Text, &["request_id"])
            .nullable(Text, &["actor_name", "path", "from_path", "subject"])
            .primary_key(&["number"]),
        NewTable::new("state")
            .required(BigInt, &["id", "last_change", "last_section_change", "last_message_change"])
            .primary_key(&["id"]),
    ]
}
