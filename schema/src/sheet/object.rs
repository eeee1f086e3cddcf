use async_graphql::Object;
use deckle_transfer::sheet::{self, Exported, Format, Summary};

use crate::node::wrapper;

pub struct SheetFile {
    pub name: &'static str,
    pub format: Format,
    pub bytes: Vec<u8>,
    pub exported: Exported,
}

/// An exported sheet.
#[Object]
impl SheetFile {
    /// A name to save it under, such as `pages.csv`.
    async fn file_name(&self) -> String {
        format!("{}.{}", self.name, self.format.extension())
    }

    /// Such as `text/csv`.
    async fn media_type(&self) -> &str {
        self.format.media_type()
    }

    /// Without the header.
    async fn row_count(&self) -> usize {
        self.exported.rows
    }

    /// The file. Null for a workbook, which is not text.
    async fn text(&self) -> Option<&str> {
        str::from_utf8(&self.bytes).ok().filter(|_| self.format != Format::Xlsx)
    }

    /// The file's bytes, as a `data:` URL takes them.
    async fn base64(&self) -> String {
        sheet::base64(&self.bytes)
    }

    /// What the sheet leaves out, and what an import of it would change.
    async fn warnings(&self) -> &[String] {
        &self.exported.warnings
    }
}

wrapper!(SheetImportSummary(Summary));

/// What became of the rows of a sheet.
#[Object]
impl SheetImportSummary {
    /// How many pages or users are new.
    async fn created(&self) -> usize {
        self.0.created
    }

    /// How many were there, and have changed.
    async fn updated(&self) -> usize {
        self.0.updated
    }

    /// How many were already as their rows say.
    async fn unchanged(&self) -> usize {
        self.0.unchanged
    }

    /// How many rows a plug-in left out.
    async fn skipped(&self) -> usize {
        self.0.skipped
    }

    /// How many of the pages the import has not published.
    async fn drafts(&self) -> usize {
        self.0.drafts
    }

    /// What was assumed or left as it is, each with its row.
    async fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(ToString::to_string).collect()
    }
}
