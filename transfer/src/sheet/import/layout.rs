//! What each column of a sheet is, and how it writes its values.

use serde_json::{Map, Value};

use super::{ImportOptions, report::Report};
use crate::sheet::{
    Failure, Fault, Sheet, plain,
    read::Row,
    value::{Notation, Shape},
};

pub struct Slot<C> {
    pub index: usize,
    pub heading: String,
    pub column: C,
    notation: Notation,
}

impl<C> Slot<C> {
    pub fn read(&self, row: &Row, shape: Shape) -> Result<Option<Value>, Fault> {
        self.notation.read(row.cell(self.index), shape).map_err(|message| self.fault(row, message))
    }

    pub fn fault(&self, row: &Row, message: impl Into<String>) -> Fault {
        Fault::of_cell(row.number, &self.heading, message)
    }
}

pub struct Layout<'a, C> {
    pub sheet: &'a Sheet,
    pub slots: Vec<Slot<C>>,
}

impl<'a, C: PartialEq> Layout<'a, C> {
    /// `named` gives a heading's column, or the end of a message about it. Bad headings are noted, and left out.
    pub fn of(
        sheet: &'a Sheet,
        options: &ImportOptions,
        named: impl Fn(&str) -> Result<C, String>,
        report: &mut Report,
    ) -> Self {
        let (header, interface, mut slots) = (&sheet.header, sheet.options.interface, Vec::<Slot<C>>::new());
        let notation = Notation::new(options.date_order, options.decimal_mark, interface);
        for (index, heading) in header.headings.iter().enumerate() {
            let is_ignored = options.ignore.iter().any(|ignored| plain(ignored) == plain(heading));
            if heading.is_empty() || is_ignored || sheet.is_continuation(index) {
                continue;
            }
            let problem = match named(heading) {
                Err(end) => format!("is not a column{end}"),
                Ok(column) => match slots.iter().find(|slot| slot.column == column) {
                    Some(earlier) => format!("is the same column as {}", earlier.heading),
                    None => {
                        slots.push(Slot { index, heading: heading.clone(), column, notation });
                        continue;
                    }
                },
            };
            let option = interface.option("--ignore", "the argument ignore");
            let fault =
                Fault::of_cell(header.row, heading, format!("{problem}; rename it, or leave it out with {option}"));
            report.faults.push(Fault { row: fault.row.filter(|row| *row > 0), ..fault });
        }
        Self { sheet, slots }
    }

    pub fn slot(&self, column: &C) -> Option<&Slot<C>> {
        self.slots.iter().find(|slot| slot.column == *column)
    }

    /// The first pass: learns how the columns write dates and numbers, shows each row to `look`, and counts them.
    pub async fn survey(
        &mut self,
        shapes: &[Vec<Shape<'_>>],
        mut look: impl FnMut(&Self, &Row),
    ) -> Result<usize, Failure> {
        let (mut rows, mut count, mut bytes) = (self.sheet.rows(), 0, 0);
        while let Some(row) = rows.next().await? {
            (count, bytes) = (count + 1, bytes + row.bytes() as u64);
            if let Some(most) = self.sheet.options.most_bytes.filter(|most| bytes > *most) {
                return Err(Fault::too_large(most).into());
            }
            for (slot, shapes) in self.slots.iter_mut().zip(shapes) {
                for shape in shapes.iter().filter(|shape| shape.has_notation()) {
                    slot.notation.learn(row.cell(slot.index), *shape);
                }
            }
            look(self, &row);
        }
        Ok(count)
    }

    /// Fails unless the row's cells line up with the headings.
    pub fn check(&self, row: &Row) -> Result<(), Fault> {
        if let Some(fault) = &row.fault {
            return Err(Fault::of_row(row.number, fault));
        }
        let is_unnamed = |index: usize| self.sheet.header.headings.get(index).is_none_or(String::is_empty);
        match (0..row.cells.len()).find(|index| is_unnamed(*index) && !row.cell(*index).is_blank()) {
            Some(index) => {
                Err(Fault::of_row(row.number, format!("has a value in column {}, which has no heading", index + 1)))
            }
            None => Ok(()),
        }
    }

    /// The row as handlers get it, with the columns that are ignored.
    pub fn by_headings(&self, row: &Row) -> Map<String, Value> {
        let cells = self.sheet.header.headings.iter().zip(&row.cells).enumerate();
        let named = cells.filter(|(index, (heading, _))| !heading.is_empty() && !self.sheet.is_continuation(*index));
        named.map(|(_, (heading, cell))| (heading.clone(), cell.json())).collect()
    }
}
