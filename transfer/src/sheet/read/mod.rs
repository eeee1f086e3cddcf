//! A file as a header and rows. It is read anew for each pass, so that its size does not matter.

mod delimited;
mod detect;
mod json_lines;
mod lines;
#[cfg(any(test, fuzzing))]
pub(crate) mod properties;
mod unpacked;
mod workbook;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde_json::Value;
use tokio::{sync::mpsc, task::JoinHandle};

use super::{Failure, Fault, Interface, column::Column, guard, plain, user_column::UserColumn};
use crate::text::Encoding;

/// How many rows with something in them are searched for the header.
const TOP_ROWS: usize = 30;
const ROWS_AHEAD: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// For text that is not in Unicode.
    pub encoding: Option<&'static Encoding>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// What the cells may hold together. A small workbook can unpack to any size.
    pub most_bytes: Option<u64>,
    pub interface: Interface,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// The row does not have it, and so says nothing about it.
    Absent,
    Empty,
    Text(String),
    /// From a format whose cells have types.
    Json(Value),
    /// With what is wrong.
    Broken(String),
}

impl Cell {
    fn of_text(text: &str) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text.into()) }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Absent | Self::Empty)
    }

    pub fn json(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Json(value) => value.clone(),
            _ => Value::Null,
        }
    }

    fn heading(&self) -> String {
        match self.json() {
            Value::String(text) => guard::trim(&text).into(),
            Value::Null => String::new(),
            other => other.to_string(),
        }
    }
}

#[derive(Debug)]
pub struct Row {
    pub number: usize,
    pub cells: Vec<Cell>,
    /// Why its cells cannot be told.
    pub fault: Option<String>,
}

impl Row {
    pub fn cell(&self, index: usize) -> &Cell {
        self.cells.get(index).unwrap_or(&Cell::Absent)
    }

    fn is_blank(&self) -> bool {
        self.fault.is_none() && self.cells.iter().all(Cell::is_blank)
    }

    pub fn bytes(&self) -> usize {
        let size = |cell: &Cell| match cell {
            Cell::Text(text) | Cell::Json(Value::String(text)) => text.len(),
            _ => 1,
        };
        self.cells.iter().map(size).sum()
    }
}

/// Is given each row, and tells whether to go on.
type Visit<'a> = &'a mut dyn FnMut(Row) -> bool;

#[derive(Clone, Debug)]
enum Form {
    Delimited { encoding: &'static Encoding, separator: char },
    JsonLines { encoding: &'static Encoding },
    Workbook { sheet: String },
}

#[derive(Clone, Debug, Default)]
pub struct Header {
    /// 0 where every row has its own keys.
    pub row: usize,
    pub headings: Vec<String>,
    /// How many of the headings are Deckle's own.
    known: usize,
}

impl Header {
    /// As where files were joined. Under a single heading, the same word may well be a value.
    fn is_repeated_by(&self, row: &Row) -> bool {
        let is_same = |(index, heading): (usize, &String)| row.cell(index).heading() == *heading;
        self.row > 0 && self.headings.len() > 1 && self.headings.iter().enumerate().all(is_same)
    }

    /// The row near the top that has a column to match rows by, and the most headings that Deckle knows.
    fn find(read: impl FnOnce(Visit) -> Result<(), Fault>) -> Result<Option<Self>, Fault> {
        let (mut best, mut seen) = (None::<Self>, 0);
        let outcome = read(&mut |row| {
            let headings: Vec<_> = row.cells.iter().map(Cell::heading).collect();
            let short = || headings.iter().filter(|heading| heading.len() < 40);
            let known = short().filter(|it| Column::built_in(it).is_some() || UserColumn::named(it).is_some()).count();
            let has_key = short().any(|it| matches!(plain(it).as_str(), "path" | "id" | "login" | "username"));
            // A path such as /login is no heading.
            let is_data = headings.iter().any(|heading| heading.starts_with('/'));
            if has_key && !is_data && best.as_ref().is_none_or(|best| known > best.known) {
                best = Some(Self { row: row.number, headings, known });
            }
            seen += usize::from(!row.is_blank());
            seen < TOP_ROWS
        });
        if best.is_some() { Ok(best) } else { outcome.map(|()| None) }
    }
}

#[derive(Clone, Debug)]
pub struct Sheet {
    file: PathBuf,
    form: Form,
    pub(super) header: Header,
    pub(super) warnings: Vec<Fault>,
    pub(super) options: ReadOptions,
}

impl Sheet {
    /// Finds the file's format, encoding and header.
    pub fn open(file: &Path, options: ReadOptions) -> Result<Self, Fault> {
        let mut warnings = Vec::new();
        let (form, header) = detect::form(file, &options, &mut warnings)?;
        Ok(Self { file: file.into(), form, header, warnings, options })
    }

    pub(super) fn is_continuation(&self, index: usize) -> bool {
        matches!(self.form, Form::Workbook { .. }) && self.header.is_continuation(index)
    }

    /// The rows below the header that have something in them.
    pub(super) fn rows(&self) -> Rows {
        let (sheet, (sender, receiver)) = (Arc::new(self.clone()), mpsc::channel(ROWS_AHEAD));
        let reader = tokio::task::spawn_blocking(move || {
            let Sheet { file, header, .. } = &*sheet;
            let is_passed_over = |row: &Row| row.number <= header.row || row.is_blank() || header.is_repeated_by(row);
            let visit = &mut |row: Row| is_passed_over(&row) || sender.blocking_send(row).is_ok();
            match &sheet.form {
                Form::Delimited { encoding, separator } => delimited::read(file, encoding, *separator, visit),
                Form::JsonLines { encoding } => json_lines::read(file, encoding, &header.headings, visit),
                Form::Workbook { sheet } => workbook::read(file, sheet, header, visit),
            }
        });
        Rows { receiver, reader: Some(reader) }
    }
}

pub struct Rows {
    receiver: mpsc::Receiver<Row>,
    reader: Option<JoinHandle<Result<(), Fault>>>,
}

impl Rows {
    pub async fn next(&mut self) -> Result<Option<Row>, Failure> {
        let row = self.receiver.recv().await;
        if let Some(reader) = self.reader.take_if(|_| row.is_none()) {
            reader.await.map_err(Fault::unreadable)??;
        }
        Ok(row)
    }
}

pub fn with_lf(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
