use std::fmt;

use deckle_service::{Code, Error, FieldError};

/// What is wrong with a sheet, or worth a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// As a spreadsheet numbers them. In JSON Lines, the line.
    pub row: Option<usize>,
    /// The heading, as the sheet has it.
    pub column: Option<String>,
    pub message: String,
    pub code: Code,
}

impl Fault {
    pub(super) fn of_file(message: impl Into<String>) -> Self {
        Self { row: None, column: None, message: message.into(), code: Code::Invalid }
    }

    pub(super) fn of_row(row: usize, message: impl Into<String>) -> Self {
        Self { row: Some(row), ..Self::of_file(message) }
    }

    pub(super) fn of_cell(row: usize, column: &str, message: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..Self::of_row(row, message) }
    }

    pub(super) fn unreadable(cause: impl fmt::Display) -> Self {
        Self::of_file(format!("the file cannot be read: {cause}"))
    }

    pub(super) fn too_large(most_bytes: u64) -> Self {
        let message = format!("the sheet holds more than {} MiB; split it, or use `deckle import`", most_bytes >> 20);
        Self { code: Code::LimitExceeded, ..Self::of_file(message) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.row.map(|row| format!("row {row}")).into_iter().chain(self.column.clone());
        let place = place.collect::<Vec<_>>().join(", ");
        let line = if place.is_empty() { self.message.clone() } else { format!("{place}: {}", self.message) };
        // Headings and values are the sheet's, and must not steer a terminal.
        formatter.write_str(&line.replace(char::is_control, " "))
    }
}

#[derive(Debug)]
pub enum Failure {
    /// Every fault of every row.
    Faults(Vec<Fault>),
    Service(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Service(error)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Faults(vec![fault])
    }
}

/// Each fault's field is `rows.NUMBER.HEADING`, or as much of that as is known.
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let faults = match failure {
            Failure::Faults(faults) => faults,
            Failure::Service(error) => return error,
        };
        let code = faults.iter().map(|it| it.code).find(|it| matches!(it, Code::Forbidden | Code::LimitExceeded));
        let message = match faults.as_slice() {
            [first, _, ..] => format!("The sheet has {} faults. The first: {first}", faults.len()),
            all => all.iter().map(|only| format!("The sheet has a fault: {only}")).collect(),
        };
        let field = |Fault { row, column, message, .. }| {
            let place = row.map_or_else(|| "file".into(), |row| format!("rows.{row}"));
            FieldError { field: place + &column.map(|column| format!(".{column}")).unwrap_or_default(), message }
        };
        let mut error = Self::new(code.unwrap_or(Code::Invalid), message);
        error.fields = faults.into_iter().map(field).collect();
        error
    }
}
