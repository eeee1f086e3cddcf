//! What each request has touched, for caches, and an index for each order of a list.

use crate::{Step, Type::Text};

/// Rows in all, then rows for each value of the index's first column, of its first two, and so on.
///
/// Left to itself, SQLite takes `trash_id = 0` for ten rows, and would sooner read every page than look up a few dozen.
/// These are the figures of a large site, so its plans are the same and good at any size.
const STATISTICS: &str = "\
    ('pages', 'pages_path', '100000 100000 1'), \
    ('pages', 'pages_position', '100000 100000 20000 1'), \
    ('pages', 'pages_published', '100000 100000 2 1'), \
    ('pages', 'pages_live_title', '100000 100000 2 1'), \
    ('pages', 'pages_draft_title', '100000 100000 2 1'), \
    ('pages', 'pages_live_updated', '100000 100000 2 1'), \
    ('pages', 'pages_draft_updated', '100000 100000 2 1'), \
    ('pages', 'pages_kind', '100000 30000 30000 1'), \
    ('pages', 'pages_translations', '100000 3 3'), \
    ('pages', 'pages_section_path', '100000 1000 1000 1'), \
    ('pages', 'pages_section_position', '100000 1000 1000 200 1'), \
    ('pages', 'pages_section_published', '100000 1000 1000 1 1'), \
    ('pages', 'pages_section_title', '100000 1000 1000 1 1'), \
    ('pages', 'pages_section_updated', '100000 1000 1000 1 1')";

pub fn steps() -> Vec<Step> {
    vec![
        Step::add_column("changes", "touched", Text, None),
        Step::add_index("pages", "position", &["trash_id", "position", "path_key"]),
        Step::add_index("pages", "draft_title", &["trash_id", "draft_sort_title", "id"]),
        Step::add_index("pages", "section_path", &["section_id", "trash_id", "path_key"]),
        Step::add_index("pages", "section_title", &["section_id", "trash_id", "live_sort_title", "id"]),
        Step::add_index("pages", "section_updated", &["section_id", "trash_id", "live_updated_at", "id"]),
        Step::add_index("users", "order", &["login_key", "id"]),
        Step::add_index("releases", "state", &["state", "id"]),
        Step::add_index("schedules", "order", &["due_at", "id"]),
        Step::add_index("schedules", "state_order", &["state", "due_at", "id"]),
        Step::add_index("webhook_deliveries", "state", &["state", "id"]),
        Step::Statistics(STATISTICS),
    ]
}
