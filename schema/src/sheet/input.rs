use async_graphql::{Enum, InputObject};
use deckle_service::{Error, Path, Result};
use deckle_transfer::{
    sheet::{self, ExportOptions, ImportOptions, Interface, ReadOptions},
    text::Encoding,
};

/// What an uploaded sheet may unpack to.
const MOST_IMPORTED_BYTES: u64 = 256 << 20;

/// A kind of file with rows.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheet::Format")]
enum SheetFormat {
    /// Text with commas between the cells.
    Csv,
    /// Text with tabs between the cells.
    Tsv,
    /// An Excel workbook.
    Xlsx,
    /// JSON Lines: one object on each line.
    Jsonl,
}

/// The order of the numbers in a date.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheet::DateOrder")]
enum SheetDateOrder {
    /// 03/04/2025 is in April.
    Dmy,
    /// 03/04/2025 is in March.
    Mdy,
    /// 25/03/04 is in March 2025.
    Ymd,
}

/// What stands before a number's decimals.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "sheet::DecimalMark")]
enum SheetDecimalMark {
    /// 1.234 is less than two.
    Point,
    /// 1.234 is more than a thousand.
    Comma,
}

/// How a sheet is written.
#[derive(InputObject)]
pub struct SheetExportInput {
    /// CSV if it is left out.
    format: Option<SheetFormat>,
    /// Their names or labels, in order. By default, all that the rows use.
    columns: Option<Vec<String>>,
    /// Heads the columns with labels instead of names.
    #[graphql(default)]
    labels: bool,
    /// Starts a CSV or TSV with the byte-order mark that Excel needs to read it as UTF-8.
    #[graphql(default)]
    bom: bool,
}

impl From<SheetExportInput> for ExportOptions {
    fn from(SheetExportInput { format, columns, labels, bom }: SheetExportInput) -> Self {
        let (format, columns) = (format.map(Into::into).unwrap_or_default(), columns.unwrap_or_default());
        Self { format, columns, labels, bom, ..Self::default() }
    }
}

/// How a sheet is read and stored.
#[derive(Default, InputObject)]
pub struct SheetImportInput {
    /// The section that every path in the sheet starts at, if not the root.
    into: Option<String>,
    /// Saves drafts and publishes nothing, for which WRITE is enough.
    #[graphql(default)]
    draft: bool,
    /// The content type of the rows that name none.
    #[graphql(name = "type")]
    content_type: Option<String>,
    /// The rows are users. A sheet with a column `login` and none for a path is taken so anyway.
    #[graphql(default)]
    users: bool,
    /// Matches rows by id before path or login, which then moves a page or renames a user.
    #[graphql(default)]
    match_by_id: bool,
    /// For a column whose dates leave it open.
    date_order: Option<SheetDateOrder>,
    /// For a column whose numbers leave it open.
    decimal_mark: Option<SheetDecimalMark>,
    /// The name of a sheet, for a workbook that has several.
    sheet: Option<String>,
    /// The headings of columns to pass over.
    ignore: Option<Vec<String>>,
    /// The encoding of a file that is not in Unicode, if it is not to be guessed.
    encoding: Option<String>,
}

impl SheetImportInput {
    pub fn options(self) -> Result<(ReadOptions, ImportOptions)> {
        let unknown = || Error::invalid("input.encoding", "is not an encoding's name");
        let encoding =
            self.encoding.map(|name| Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(unknown));
        let reading = ReadOptions {
            encoding: encoding.transpose()?,
            sheet: self.sheet,
            most_bytes: Some(MOST_IMPORTED_BYTES),
            interface: Interface::Api,
        };
        let options = ImportOptions {
            into: Path::parse(self.into.as_deref().unwrap_or("/")).map_err(|it| Error::invalid("input.into", it))?,
            draft: self.draft,
            users: self.users,
            content_type: self.content_type,
            match_by_id: self.match_by_id,
            date_order: self.date_order.map(Into::into),
            decimal_mark: self.decimal_mark.map(Into::into),
            ignore: self.ignore.unwrap_or_default(),
        };
        Ok((reading, options))
    }
}
