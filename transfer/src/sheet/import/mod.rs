//! Stores the rows of a sheet through the same actions as the API.

mod input;
mod layout;
mod matching;
mod pages;
mod report;
mod users;
mod waiting;

use deckle_service::{Context, Path, page};

pub use self::input::page_type;
use super::{DateOrder, DecimalMark, Failure, Fault, Progress, Sheet, column::Column, user_column::UserColumn};

#[derive(Clone, Debug)]
pub struct ImportOptions {
    /// Where every path in the sheet starts.
    pub into: Path,
    /// Publishes nothing, and changes nothing that readers see.
    pub draft: bool,
    /// The rows are users, whatever the headings suggest.
    pub users: bool,
    /// For the rows that name none.
    pub content_type: Option<String>,
    /// An id counts before a path or a login, which can then change.
    pub match_by_id: bool,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    /// The headings of columns to pass over.
    pub ignore: Vec<String>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub are_users: bool,
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    /// By an `import_record` handler.
    pub skipped: usize,
    /// How many of the pages are not published by the import.
    pub drafts: usize,
    pub warnings: Vec<Fault>,
}

/// The caller commits `ctx` if this succeeds.
pub async fn import(
    ctx: &Context,
    sheet: &Sheet,
    options: &ImportOptions,
    progress: Progress<'_>,
) -> Result<Summary, Failure> {
    page::require_editor(ctx)?;
    let headings = &sheet.header.headings;
    let has_login = headings.iter().any(|heading| UserColumn::named(heading) == Some(UserColumn::Login));
    let has_path = headings.iter().any(|heading| Column::built_in(heading) == Column::built_in("path"));
    if options.users || (has_login && !has_path && options.content_type.is_none()) {
        Box::pin(users::import(ctx, sheet, options, progress)).await
    } else {
        Box::pin(pages::import(ctx, sheet, options, progress)).await
    }
}
