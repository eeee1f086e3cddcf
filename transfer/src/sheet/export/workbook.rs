//! xlsx, whose rows wait in a temporary file.

use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime};
use deckle_service::content_type;
use rust_xlsxwriter::{Format, XlsxError};
use serde_json::Value;

use super::{
    cell,
    writer::{Heading, Out},
};
use crate::sheet::{
    guard::{Guard, looks_like_formula},
    value::{Kind, Shape},
};

/// Ends the heading of a column that holds what did not fit in the one before.
pub const CONTINUED: &str = " (continued)";
/// In UTF-16 units.
const MOST_IN_A_CELL: usize = 32_767;

/// The cells that a value takes.
pub fn parts(value: &Value, shape: Shape) -> Vec<String> {
    let (text, mut parts, mut units, mut start) = (cell::text(value, shape), Vec::new(), 0, 0);
    let text = Guard::Spaces.put_on(&text);
    for (at, c) in text.char_indices().take_while(|_| text.len() > MOST_IN_A_CELL) {
        units += c.len_utf16();
        if units > MOST_IN_A_CELL {
            parts.push(text[start..at].to_owned());
            (start, units) = (at, c.len_utf16());
        }
    }
    parts.push(text[start..].to_owned());
    parts
}

/// None for what a date cell would change: a fraction of a second, or a day before Excel's calendar is right.
fn as_date(value: &Value, shape: Shape) -> Option<NaiveDateTime> {
    let time = match shape.kind {
        Kind::Date => content_type::date(value.as_str()?)?.and_time(NaiveTime::MIN),
        Kind::Time => DateTime::parse_from_rfc3339(value.as_str()?).ok()?.naive_utc(),
        _ => return None,
    };
    (time.year() > 1900 && time.and_utc().timestamp_subsec_nanos() == 0).then_some(time)
}

pub struct Workbook {
    book: rust_xlsxwriter::Workbook,
    widths: Vec<u16>,
    row: u32,
    date: Format,
    time: Format,
    /// Keeps a text from becoming a formula once its cell is edited.
    literal: Format,
}

impl Workbook {
    pub fn begin(name: &str, headings: &[Heading]) -> Result<Self, XlsxError> {
        let (mut book, bold, mut column) = (rust_xlsxwriter::Workbook::new(), Format::new().set_bold(), 0);
        let sheet = book.add_worksheet_with_constant_memory()?.set_name(name)?.set_freeze_panes(1, 0)?;
        for Heading { text, width } in headings {
            for part in 0..*width {
                let text = if part == 0 { text.clone() } else { format!("{text}{CONTINUED}") };
                sheet.set_column_width(column, 20)?.write_string_with_format(0, column, text, &bold)?;
                column += 1;
            }
        }
        Ok(Self {
            book,
            widths: headings.iter().map(|heading| heading.width as u16).collect(),
            row: 0,
            date: Format::new().set_num_format("yyyy-mm-dd"),
            time: Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
            literal: Format::new().set_quote_prefix(),
        })
    }

    pub fn row(&mut self, cells: &[(Value, Shape)]) -> Result<(), XlsxError> {
        self.row += 1;
        let (sheet, row, mut column) = (self.book.worksheet_from_index(0)?, self.row, 0);
        for ((value, shape), width) in cells.iter().zip(&self.widths) {
            let is_typed = shape.kind != Kind::Json;
            if let Some(time) = as_date(value, *shape) {
                let format = if shape.kind == Kind::Date { &self.date } else { &self.time };
                sheet.write_datetime_with_format(row, column, time, format)?;
            } else if let Some(number) = value.as_f64().filter(|_| is_typed) {
                sheet.write_number(row, column, number)?;
            } else if let Some(flag) = value.as_bool().filter(|_| is_typed) {
                sheet.write_boolean(row, column, flag)?;
            } else {
                let parts = parts(value, *shape);
                if parts.len() > usize::from(*width) {
                    return Err(XlsxError::MaxStringLengthExceeded);
                }
                for (column, text) in (column..).zip(parts) {
                    if looks_like_formula(&text) {
                        sheet.write_string_with_format(row, column, text, &self.literal)?;
                    } else {
                        sheet.write_string(row, column, text)?;
                    }
                }
            }
            column += width;
        }
        Ok(())
    }

    pub fn save(&mut self, out: Out) -> Result<(), XlsxError> {
        self.book.save_to_writer(out)
    }
}
