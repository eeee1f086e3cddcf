use deckle_service::{Code, Error};

use super::Summary;
use crate::sheet::{Failure, Fault, Sheet};

/// What an import has done and found so far.
pub struct Report {
    pub summary: Summary,
    pub faults: Vec<Fault>,
}

impl Report {
    pub fn new(sheet: &Sheet) -> Self {
        Self { summary: Summary { warnings: sheet.warnings.clone(), ..Summary::default() }, faults: Vec::new() }
    }

    pub fn warn(&mut self, row: usize, message: String) {
        self.summary.warnings.push(Fault::of_row(row, message));
    }

    pub fn count(&mut self, is_new: bool, is_changed: bool) {
        match (is_new, is_changed) {
            (true, _) => self.summary.created += 1,
            (false, true) => self.summary.updated += 1,
            (false, false) => self.summary.unchanged += 1,
        }
    }

    /// Turns an error about the input into faults of the row. `heading` names the column of an input's field.
    pub fn note<T>(
        &mut self,
        row: usize,
        outcome: Result<T, Error>,
        heading: impl Fn(&str) -> String,
    ) -> Result<Option<T>, Failure> {
        let error = match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::Internal => return Err(error.into()),
            Err(error) => error,
        };
        if error.fields.is_empty() {
            self.faults.push(Fault { code: error.code, ..Fault::of_row(row, error.message) });
        }
        // A cell that could not be read is left out of the input, where it is then missed.
        let earlier = self.faults.iter().rev().take_while(|fault| fault.row == Some(row));
        let faulty: Vec<_> = earlier.filter_map(|fault| fault.column.clone()).collect();
        for fault in error.fields {
            let column = heading(fault.field.trim_start_matches("input."));
            if !faulty.contains(&column) {
                self.faults.push(Fault::of_cell(row, &column, fault.message));
            }
        }
        Ok(None)
    }

    pub fn finish(mut self) -> Result<Summary, Failure> {
        self.faults.sort_by_key(|fault| fault.row);
        if self.faults.is_empty() { Ok(self.summary) } else { Err(Failure::Faults(self.faults)) }
    }
}
