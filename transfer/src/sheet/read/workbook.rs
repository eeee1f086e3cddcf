//! xlsx, read cell by cell.

use std::{cell::LazyCell, fs::File, io::BufReader, path::Path};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use chrono::NaiveTime;
use serde_json::{Value, json};

use super::{Cell, Header, ReadOptions, Row, Visit, detect::NO_HEADER, unpacked};
use crate::sheet::{Fault, export::CONTINUED, guard::Guard, plain, quoted, value::time_text};

const MOST_COLUMNS: usize = 16_384;

type Workbook = Xlsx<BufReader<File>>;

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::of_file(format!("the file is not an xlsx workbook, or is damaged ({cause}); save it as xlsx or CSV"))
}

fn open(file: &Path) -> Result<Workbook, Fault> {
    Xlsx::new(BufReader::new(File::open(file).map_err(Fault::unreadable)?)).map_err(damaged)
}

/// The sheet that the options name, or else the only visible one with a header.
pub fn choose(file: &Path, options: &ReadOptions) -> Result<(String, Header), Fault> {
    let mut workbook = open(file)?;
    let sheets: Vec<_> =
        workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet).cloned().collect();
    let is_wanted = |sheet: &&calamine::Sheet| match &options.sheet {
        Some(name) if sheets.iter().any(|it| it.name == *name) => sheet.name == *name,
        Some(name) => plain(&sheet.name) == plain(name),
        None => sheet.visible == SheetVisible::Visible,
    };
    let wanted: Vec<_> = sheets.iter().filter(is_wanted).collect();
    if let (Some(name), []) = (&options.sheet, wanted.as_slice()) {
        let all: Vec<_> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
        return Err(Fault::of_file(format!("the workbook has no sheet {}, only {}", quoted(name), all.join(", "))));
    }
    let mut found = Vec::new();
    for sheet in wanted {
        let header = Header::find(|visit| raw_rows(&mut workbook, file, &sheet.name, visit))?;
        found.extend(header.map(|header| (sheet.name.clone(), header)));
    }
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(name, _)| quoted(name)).collect();
        let (names, option) = (names.join(", "), options.interface.option("--sheet", "the argument sheet"));
        return Err(Fault::of_file(format!("the workbook has the sheets {names}; say which with {option}")));
    }
    found.pop().ok_or_else(|| Fault::of_file(NO_HEADER))
}

pub fn read(file: &Path, sheet: &str, header: &Header, visit: Visit) -> Result<(), Fault> {
    raw_rows(&mut open(file)?, file, sheet, &mut |mut row| {
        row.cells.resize(row.cells.len().max(header.headings.len()), Cell::Empty);
        for index in (1..header.headings.len()).rev().filter(|index| header.is_continuation(*index)) {
            match (std::mem::replace(&mut row.cells[index], Cell::Empty), &mut row.cells[index - 1]) {
                (Cell::Empty, _) => {}
                (Cell::Text(more), Cell::Text(text)) => text.push_str(&more),
                (_, before) => *before = Cell::Broken("must be text, since the next column continues it".into()),
            }
        }
        for cell in &mut row.cells {
            if let Cell::Text(text) = cell {
                *cell = Cell::of_text(Guard::Spaces.take_off(text));
            }
        }
        visit(row)
    })
}

impl Header {
    /// Whether the column holds what did not fit in the one before.
    pub fn is_continuation(&self, index: usize) -> bool {
        let before = index.checked_sub(1).map(|before| self.headings[before].trim_end_matches(CONTINUED));
        before.is_some() && self.headings[index].strip_suffix(CONTINUED) == before
    }
}

fn raw_rows(workbook: &mut Workbook, file: &Path, sheet: &str, visit: Visit) -> Result<(), Fault> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let blank = |number| Row { number, cells: Vec::new(), fault: None };
    let mut row = blank(0);
    let is_uncalculated = LazyCell::new(|| unpacked::is_uncalculated(file).unwrap_or(false));
    while let Some(found) = cells.next_cell_with_formula().map_err(damaged)? {
        let (number, index) = (found.pos.0 as usize + 1, found.pos.1 as usize);
        if index >= MOST_COLUMNS {
            return Err(damaged("a cell lies outside the sheet"));
        }
        if number != row.number && !visit(std::mem::replace(&mut row, blank(number))) {
            return Ok(());
        }
        let is_formula = found.formula.is_some();
        // XlsxWriter and its like save 0 for the result that they cannot work out.
        let is_stand_in = is_formula && found.value == DataRef::Float(0.0) && *is_uncalculated;
        let cell = cell(if is_stand_in { DataRef::Empty } else { found.value }, is_formula);
        if !cell.is_blank() {
            row.cells.resize(row.cells.len().max(index + 1), Cell::Empty);
            row.cells[index] = cell;
        }
    }
    visit(row);
    Ok(())
}

fn cell(value: DataRef, is_formula: bool) -> Cell {
    match value {
        DataRef::Empty if is_formula => {
            Cell::Broken("is a formula without a result; open the workbook in a spreadsheet and save it".into())
        }
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => Cell::Json(json!(number)),
        DataRef::Float(number) => Cell::Json(json!(number)),
        DataRef::Bool(flag) => Cell::Json(Value::Bool(flag)),
        DataRef::SharedString(text) => Cell::of_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::of_text(&text),
        DataRef::DateTime(time) => date(&time).map_or_else(|| Cell::Broken("is not a valid date".into()), Cell::Text),
        DataRef::Error(error) => Cell::Broken(format!("holds the error {error}")),
    }
}

fn date(cell: &ExcelDateTime) -> Option<String> {
    // The days up to the year 9999.
    let days = Some(cell.as_f64()).filter(|days| (0.0..2_958_466.0).contains(days))?;
    if cell.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return Some(format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
    }
    let time = cell.as_datetime()?;
    Some(if time.time() == NaiveTime::MIN { time.date().to_string() } else { time_text(time.and_utc()) })
}
