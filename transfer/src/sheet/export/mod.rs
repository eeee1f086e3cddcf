//! Writes pages or users a hundred at a time, in the form that an import reads back.

mod cell;
mod condition;
mod pages;
mod users;
mod workbook;
mod writer;

use deckle_service::{Code, Error, Result};

use super::Format;
pub use condition::Condition;
pub use pages::export_pages;
pub use users::export_users;
pub(super) use workbook::CONTINUED;

const BATCH_ROWS: i32 = 100;

#[derive(Clone, Debug, Default)]
pub struct ExportOptions {
    pub format: Format,
    /// Headings, as an import takes them. Without any, the columns are those that the rows have a use for.
    pub columns: Vec<String>,
    pub labels: bool,
    /// All must hold for a row.
    pub conditions: Vec<Condition>,
    /// Starts a CSV or TSV with a byte-order mark, without which Excel does not take it for UTF-8.
    pub bom: bool,
    /// What the cells may hold together.
    pub most_bytes: Option<usize>,
}

impl ExportOptions {
    fn allow(&self, bytes: usize) -> Result<()> {
        let Some(most) = self.most_bytes.filter(|most| bytes > *most) else { return Ok(()) };
        let message =
            format!("The sheet would hold over {most} bytes. Ask for fewer rows or columns, or use `deckle export`.");
        Err(Error::new(Code::LimitExceeded, message))
    }

    /// `named` gives a heading's column, or the end of a message about it.
    fn chosen<C: PartialEq>(&self, named: impl Fn(&str) -> Result<C, String>) -> Result<Vec<C>> {
        let mut columns = Vec::new();
        for heading in &self.columns {
            let fault = |problem| Error::invalid("columns", format!("{} {problem}", super::quoted(heading)));
            let column = named(heading.trim()).map_err(|end| fault(format!("is not a column{end}")))?;
            if columns.contains(&column) {
                return Err(fault("is there twice".into()));
            }
            columns.push(column);
        }
        Ok(columns)
    }
}

#[derive(Debug, Default)]
pub struct Exported {
    pub rows: usize,
    pub warnings: Vec<String>,
}
