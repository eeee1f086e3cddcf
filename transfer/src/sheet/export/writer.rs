use std::io::{self, Write};

use deckle_service::{Error, Result};
use serde_json::{Map, Value};

use super::{ExportOptions, cell, workbook::Workbook};
use crate::sheet::{Format, guard::Guard, value::Shape};

pub type Out<'a> = &'a mut (dyn Write + Send);
pub type Cells<'a> = Vec<(Value, Shape<'a>)>;

pub struct Heading {
    pub text: String,
    /// How many cells of a workbook its longest value takes.
    pub width: usize,
}

enum Target<'a> {
    Delimited(Box<csv::Writer<Out<'a>>>),
    JsonLines(Vec<String>, io::BufWriter<Out<'a>>),
    Workbook(Box<Workbook>, Out<'a>),
}

pub struct Writer<'a> {
    target: Target<'a>,
    options: &'a ExportOptions,
    bytes: usize,
}

pub fn cannot_write(cause: impl std::fmt::Display) -> Error {
    Error::internal(format!("cannot write the sheet: {cause}"))
}

impl<'a> Writer<'a> {
    pub fn begin(name: &str, headings: Vec<Heading>, options: &'a ExportOptions, out: Out<'a>) -> Result<Self> {
        let target = match options.format {
            Format::Xlsx => Target::Workbook(Box::new(Workbook::begin(name, &headings).map_err(cannot_write)?), out),
            Format::Jsonl => {
                Target::JsonLines(headings.into_iter().map(|it| it.text).collect(), io::BufWriter::new(out))
            }
            Format::Csv | Format::Tsv => {
                if options.bom {
                    out.write_all("\u{FEFF}".as_bytes()).map_err(cannot_write)?;
                }
                // Rows end with LF, which tells an import that a CR in a cell belongs to its text.
                let separator = if options.format == Format::Tsv { b'\t' } else { b',' };
                let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(out);
                let guarded = headings.iter().map(|it| Guard::SpacesAndFormulas.put_on(&it.text).into_owned());
                writer.write_record(guarded).map_err(cannot_write)?;
                Target::Delimited(Box::new(writer))
            }
        };
        Ok(Self { target, options, bytes: 0 })
    }

    pub fn row(&mut self, cells: Cells) -> Result<()> {
        if self.options.most_bytes.is_some() {
            self.bytes += cells.iter().map(|(value, shape)| cell::text(value, *shape).len() + 1).sum::<usize>();
            if let Target::JsonLines(keys, _) = &self.target {
                self.bytes += keys.iter().map(String::len).sum::<usize>();
            }
            self.options.allow(self.bytes)?;
        }
        match &mut self.target {
            Target::Delimited(writer) => {
                for (value, shape) in &cells {
                    let text = cell::text(value, *shape);
                    let text =
                        if value.is_number() { text.as_ref().into() } else { Guard::SpacesAndFormulas.put_on(&text) };
                    writer.write_field(text.as_bytes()).map_err(cannot_write)?;
                }
                writer.write_record(None::<&[u8]>).map_err(cannot_write)
            }
            Target::JsonLines(keys, out) => {
                let object: Map<_, _> = keys.iter().cloned().zip(cells.into_iter().map(|(value, _)| value)).collect();
                serde_json::to_writer(&mut *out, &object).map_err(cannot_write)?;
                out.write_all(b"\n").map_err(cannot_write)
            }
            Target::Workbook(workbook, _) => workbook.row(&cells).map_err(cannot_write),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.target {
            Target::Delimited(mut writer) => writer.flush().map_err(cannot_write),
            Target::JsonLines(_, mut out) => out.flush().map_err(cannot_write),
            Target::Workbook(mut workbook, out) => {
                workbook.save(&mut *out).map_err(cannot_write)?;
                out.flush().map_err(cannot_write)
            }
        }
    }
}
