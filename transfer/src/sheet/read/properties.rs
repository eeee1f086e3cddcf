//! Our reader of CSV and TSV reads what the csv crate writes, and loses no row of any other file.

use encoding_rs::UTF_8;

use super::{Cell, ReadOptions, Row, Sheet, delimited};
use crate::{
    properties::file_of,
    sheet::{Fault, guard::Guard},
};

fn rows(bytes: &[u8], separator: u8) -> (Vec<Row>, Result<(), Fault>) {
    let mut rows = Vec::new();
    let outcome = delimited::read(file_of(bytes).path(), UTF_8, separator.into(), &mut |row| {
        rows.push(row);
        true
    });
    (rows, outcome)
}

/// The input is tried as a file, and as a table whose rows are parted by `|` and whose cells by `;`.
pub fn sheet(input: &[u8]) {
    // Any answer will do here, but there must be one.
    let _ = Sheet::open(file_of(input).path(), ReadOptions::default());
    let text = String::from_utf8_lossy(input);
    let table: Vec<Vec<&str>> = text.split('|').map(|row| row.split(';').collect()).collect();
    for separator in [b',', b'\t'] {
        match rows(input, separator) {
            (read, Err(fault)) => assert_eq!(fault.row, Some(read.len() + 1)),
            (read, Ok(())) if !text.contains(['"', '\r']) => {
                let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
                assert_eq!(read.len(), text.lines().count());
            }
            _ => {}
        }

        let mut writer = csv::WriterBuilder::new().delimiter(separator).flexible(true).from_writer(Vec::new());
        for row in &table {
            let guarded = row.iter().map(|cell| Guard::SpacesAndFormulas.put_on(cell).into_owned());
            writer.write_record(guarded).expect("memory can be written");
        }
        let (read, outcome) = rows(&writer.into_inner().expect("memory can be written"), separator);
        assert_eq!(outcome, Ok(()));
        let expected: Vec<Vec<_>> = table.iter().map(|row| row.iter().copied().map(Cell::of_text).collect()).collect();
        assert_eq!(read.into_iter().map(|row| row.cells).collect::<Vec<_>>(), expected);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{delimited::MOST_CELLS, rows, sheet};
    use crate::properties::{seeded, text_of};

    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "|", ";", ";", ",", "\t", "\"", "\"", "\"\"", "\n", "\r", "\r\n", " ", "'", "=", "\\", "a", "é", "path,title\n",
        "\u{feff}", "\u{1a}",
    ];

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn cells_come_back_as_they_went_in(text in text_of(WORDS)) {
            sheet(text.as_bytes());
        }
    }

    #[test]
    fn a_row_of_countless_cells_is_a_fault_and_takes_no_memory() {
        let (read, outcome) =
            rows(format!("{}\n{}\n", ",".repeat(MOST_CELLS - 1), ",".repeat(MOST_CELLS)).as_bytes(), b',');
        assert_eq!(outcome, Ok(()));
        let read: Vec<_> = read.iter().map(|row| (row.cells.len(), row.fault.as_deref())).collect();
        assert_eq!(read, [(MOST_CELLS, None), (0, Some("has more than 100000 cells"))]);
    }
}
