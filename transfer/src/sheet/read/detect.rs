//! What a file is, told by its content. Names lie: Excel saves tabs as .txt, and semicolons as .csv.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::Path,
};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::{Form, Header, ReadOptions, delimited, json_lines, lines::Lines, unpacked, workbook};
use crate::{
    sheet::{Fault, guard},
    text::{self, Encoding},
};

pub const NO_HEADER: &str = "no row near the top is a header with the column path, id or login";
const SAMPLE_BYTES: usize = 256 << 10;

const OTHER_FORMATS: [(&[u8], &str); 5] = [
    (b"\xD0\xCF\x11\xE0", "the file is an old or a password-protected workbook; save it as xlsx without a password"),
    (b"\x1F\x8B", "the file is compressed; unpack a sheet first, and load a dump with `deckle load`"),
    (b"%PDF", "the file is a PDF, not a sheet"),
    (b"\xFF\xFE\0\0", "the file is in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "the file is in UTF-32; save it as UTF-8"),
];

pub(super) fn form(file: &Path, options: &ReadOptions, warnings: &mut Vec<Fault>) -> Result<(Form, Header), Fault> {
    // Opening a pipe for the second time would wait for ever.
    if !file.metadata().map_err(Fault::unreadable)?.is_file() {
        return Err(Fault::of_file("a sheet is read more than once, so it must be a file and not a pipe"));
    }
    let mut start = Vec::new();
    File::open(file).and_then(|it| it.take(SAMPLE_BYTES as u64).read_to_end(&mut start)).map_err(Fault::unreadable)?;
    if start.starts_with(b"PK\x03\x04") {
        if let Some(most) = options.most_bytes
            && unpacked::exceeds(file, most).map_err(Fault::unreadable)?
        {
            return Err(Fault::too_large(most));
        }
        return workbook::choose(file, options).map(|(sheet, header)| (Form::Workbook { sheet }, header));
    }
    if let Some((_, message)) = OTHER_FORMATS.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(Fault::of_file(*message));
    }
    if options.sheet.is_some() {
        return Err(Fault::of_file("the file is not a workbook, so it has no sheets to choose from"));
    }
    let encoding = encoding(file, &start, options, warnings)?;
    let top = encoding.decode_with_bom_removal(&start).0;
    let top = guard::trim(&top);
    if top.starts_with('{') {
        return Ok((Form::JsonLines { encoding }, json_lines::header(file, encoding)?));
    }
    let mut best = None::<(char, Header)>;
    for separator in declared_separator(top).map_or_else(|| vec![',', ';', '\t', '|'], |only| vec![only]) {
        let found = match Header::find(|visit| delimited::read(file, encoding, separator, visit)) {
            Err(fault) if fault.message.contains("not valid") => return Err(fault),
            outcome => outcome.unwrap_or_default(),
        };
        let rank = |header: &Header| (header.known, header.headings.len());
        if let Some(header) = found.filter(|found| best.as_ref().is_none_or(|(_, best)| rank(found) > rank(best))) {
            best = Some((separator, header));
        }
    }
    let (separator, header) = best.ok_or_else(|| Fault::of_file(why_not_a_sheet(file, top)))?;
    Ok((Form::Delimited { encoding, separator }, header))
}

/// Excel's `sep=;` on the first line.
fn declared_separator(top: &str) -> Option<char> {
    let (word, rest) = top.trim_start_matches('"').split_at_checked(4)?;
    rest.chars().next().filter(|it| word.eq_ignore_ascii_case("sep=") && !matches!(it, '"' | '\r' | '\n'))
}

fn why_not_a_sheet(file: &Path, top: &str) -> &'static str {
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match top.chars().next() {
        None => "the file is empty",
        Some(_) if ["md", "markdown", "html", "htm"].contains(&extension.as_str()) => {
            "the file is a page, not a sheet; import the folder that holds it"
        }
        Some('<') => {
            "the file is XML or HTML, not a sheet; `deckle import` reads a WordPress export whose name ends in .xml"
        }
        Some('[') => "the file is one JSON list; write each object on a line of its own, as `jq -c '.[]'` does",
        Some(_) => NO_HEADER,
    }
}

fn encoding(
    file: &Path,
    start: &[u8],
    options: &ReadOptions,
    warnings: &mut Vec<Fault>,
) -> Result<&'static Encoding, Fault> {
    let wide = text::known_encoding(start, None).filter(|found| [UTF_16LE, UTF_16BE].contains(found));
    if let Some(marked) = Encoding::for_bom(start).map(|(encoding, _)| encoding).or(wide) {
        return Ok(marked);
    }
    let not_text = |_| Fault::of_file("the file is neither text nor a workbook; load a dump with `deckle load`");
    if start.iter().take(1024).any(|byte| *byte == 0) {
        return Err(not_text(()));
    }
    // The escapes of ISO-2022-JP are valid UTF-8.
    if !start.contains(&0x1B) && Lines::open(file, UTF_8)?.decodes_whole()? {
        return Ok(UTF_8);
    }
    let sample = telling_lines(file).map_err(Fault::unreadable)?;
    if let Some(known) = text::known_encoding(&sample, options.encoding) {
        return Ok(known);
    }
    let guessed = text::decode(&sample, None).map_err(drop).map_err(not_text)?.guessed;
    let option = options.interface.option("--encoding", "the argument encoding");
    let warning = |guessed: &'static Encoding| {
        Fault::of_file(format!(
            "the file is not in Unicode and was read as {}; name another with {option}",
            guessed.name()
        ))
    };
    warnings.extend(guessed.map(warning));
    Ok(guessed.unwrap_or(UTF_8))
}

/// The first lines that are more than ASCII, wherever in the file they are.
fn telling_lines(file: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut sample, mut line) = (BufReader::new(File::open(file)?), Vec::new(), Vec::new());
    while sample.len() < SAMPLE_BYTES && file.read_until(b'\n', &mut line)? > 0 {
        if !line.is_ascii() || line.contains(&0x1B) {
            sample.append(&mut line);
        }
        line.clear();
    }
    Ok(sample)
}
