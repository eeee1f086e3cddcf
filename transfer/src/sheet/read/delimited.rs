//! CSV and TSV. The csv crate reads any bytes as some rows, so a stray quote would silently swallow those after it.

use std::path::Path;

use super::{
    Cell, Row, Visit,
    lines::{Lines, MOST_ROW_BYTES},
    with_lf,
};
use crate::{
    sheet::{Fault, guard::Guard},
    text::Encoding,
};

const STRAY_QUOTE: &str = "has a quote that neither ends its cell nor is doubled";
/// A cell takes a hundred times the memory of its separator. Spreadsheets have 16,384 columns.
pub const MOST_CELLS: usize = 100_000;

pub fn read(file: &Path, encoding: &'static Encoding, separator: char, visit: Visit) -> Result<(), Fault> {
    let (mut lines, mut ends_with_cr) = (Lines::open(file, encoding)?, false);
    for number in 1.. {
        let fatal = |message| Fault::of_row(number, message);
        let Some(line) = lines.next().map_err(fatal)? else { break };
        let mut record = Record { lines: &mut lines, line, at: 0, separator };
        let texts = record.cells().map_err(fatal)?;
        if record.line.ends_with(['\r', '\n']) {
            ends_with_cr = record.line.trim_end_matches('\n').ends_with('\r');
        }
        // Whatever gave the rows their CR has given it to the lines in the cells too.
        let cell = |text: &String| match ends_with_cr && text.contains('\r') {
            true => Cell::of_text(&with_lf(Guard::SpacesAndFormulas.take_off(text))),
            false => Cell::of_text(Guard::SpacesAndFormulas.take_off(text)),
        };
        let fault = texts.as_ref().err().cloned();
        if !visit(Row { number, cells: texts.iter().flatten().map(cell).collect(), fault }) {
            break;
        }
    }
    Ok(())
}

struct Record<'a> {
    lines: &'a mut Lines,
    line: String,
    at: usize,
    separator: char,
}

impl Record<'_> {
    /// What is left of the line, without its end.
    fn rest(&self) -> &str {
        self.line[self.at..].trim_end_matches(['\r', '\n'])
    }

    fn up_to_separator(&self) -> &str {
        self.rest().split(self.separator).next().unwrap_or_default()
    }

    /// The inner error spoils this row alone.
    fn cells(&mut self) -> Result<Result<Vec<String>, String>, String> {
        let mut cells = Vec::new();
        loop {
            if cells.len() == MOST_CELLS {
                return Ok(Err(format!("has more than {MOST_CELLS} cells")));
            }
            let bare = self.up_to_separator().to_owned();
            match bare.trim_start().strip_prefix('"').filter(|_| !starts_with_quotation(&bare)) {
                Some(inside) => {
                    self.at += bare.len() - inside.len();
                    cells.push(self.quoted()?);
                    let after = self.up_to_separator();
                    if !after.trim().is_empty() {
                        return Ok(Err(STRAY_QUOTE.into()));
                    }
                    self.at += after.len();
                }
                None => {
                    self.at += bare.len();
                    cells.push(bare);
                }
            }
            if self.rest().is_empty() {
                return Ok(Ok(cells));
            }
            self.at += self.separator.len_utf8();
        }
    }

    /// Reads on past the closing quote.
    fn quoted(&mut self) -> Result<String, String> {
        let mut text = String::new();
        loop {
            let rest = &self.line[self.at..];
            let Some(quote) = rest.find('"') else {
                text.push_str(rest);
                let next = self.lines.next()?.filter(|_| text.len() < MOST_ROW_BYTES);
                (self.line, self.at) = (next.ok_or("has a quote that is never closed")?, 0);
                continue;
            };
            text.push_str(&rest[..quote]);
            self.at += quote + 1;
            if !self.line[self.at..].starts_with('"') {
                return Ok(text);
            }
            text.push('"');
            self.at += 1;
        }
    }
}

/// As in `"Hello" she said`, from a tool that never quotes its cells.
fn starts_with_quotation(cell: &str) -> bool {
    matches!(cell.trim().splitn(4, '"').collect::<Vec<_>>().as_slice(), ["", said, after]
        if !said.is_empty() && !said.ends_with('\\') && !after.is_empty())
}
