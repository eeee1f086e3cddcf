//! The keys of a statement that nobody has described, from the tables in its text. Values are never part of that.

use super::Key;

/// Each changes only together with a page or a section, in a request that the log records.
const CONTENT: [&str; 13] = [
    "pages",
    "revisions",
    "revision_tags",
    "texts",
    "redirects",
    "links",
    "assets",
    "asset_versions",
    "field_values",
    "field_references",
    "search_documents",
    "search_terms",
    "sections",
];

/// The name that the text starts with, in any database's quotes.
fn name(text: &str) -> &str {
    let text = text.trim_start_matches(['"', '`']);
    &text[..text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())]
}

/// Whether a query reads nothing but pages and what belongs to them.
pub(super) fn reads_only_content(sql: &str) -> bool {
    let after = |word: &'static str| sql.match_indices(word).map(move |(at, _)| &sql[at + word.len()..]);
    after("FROM ").chain(after("JOIN ")).all(|rest| rest.starts_with('(') || CONTENT.contains(&name(rest)))
}

/// What a statement has touched beyond what the request's changes and page rows tell.
pub(super) fn touched_by(sql: &str) -> &'static [Key] {
    let on = |verb| sql.strip_prefix(verb).map(name);
    match (on("INSERT INTO "), on("UPDATE ").or(on("DELETE FROM "))) {
        (Some("redirects"), _) | (_, Some("redirects")) => &[Key::Places, Key::Pages],
        (_, Some("pages" | "revisions" | "texts")) => &[Key::All],
        _ => &[],
    }
}
