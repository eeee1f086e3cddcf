//! What the reader of cells does not tell about a workbook, such as the memory that its strings and styles will take.

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
    path::Path,
};

use flate2::bufread::DeflateDecoder;

const ENTRY: [u8; 4] = *b"PK\x03\x04";
/// What an entry's header holds between its signature and its name.
const HEADER_BYTES: usize = 26;
const MOST_ENTRIES: usize = 10_000;

/// The place after each signature of an entry, or none if there are too many.
fn entry_starts(file: &Path) -> io::Result<Option<Vec<u64>>> {
    let (mut last, mut starts) = ([0; 4], Vec::new());
    for (offset, byte) in BufReader::new(File::open(file)?).bytes().enumerate() {
        last = [last[1], last[2], last[3], byte?];
        if last == ENTRY {
            starts.push(offset as u64 + 1);
        }
        if starts.len() > MOST_ENTRIES {
            return Ok(None);
        }
    }
    Ok(Some(starts))
}

/// Inflates whatever starts like an entry of a zip file, because the sizes that one declares can be false.
pub fn exceeds(file: &Path, most_bytes: u64) -> io::Result<bool> {
    let Some(starts) = entry_starts(file)? else { return Ok(true) };
    let (mut file, mut header, mut left) = (BufReader::new(File::open(file)?), [0; HEADER_BYTES], most_bytes);
    for start in starts {
        file.seek(SeekFrom::Start(start))?;
        if file.read_exact(&mut header).is_err() {
            break;
        }
        let length = |at: usize| i64::from(u16::from_le_bytes([header[at], header[at + 1]]));
        file.seek_relative(length(22) + length(24))?;
        let mut inflated = DeflateDecoder::new(&mut file).take(left);
        // What does not inflate is stored as it is, or is no entry.
        let _ = io::copy(&mut inflated, &mut io::sink());
        left = inflated.limit();
    }
    Ok(left == 0)
}

/// Whether the workbook asks for its formulas to be calculated when it is opened, as those written by libraries do.
pub fn is_uncalculated(file: &Path) -> io::Result<bool> {
    const NAME: &[u8] = b"xl/workbook.xml";
    let (mut reader, mut header) = (BufReader::new(File::open(file)?), [0; HEADER_BYTES + NAME.len()]);
    for start in entry_starts(file)?.unwrap_or_default() {
        reader.seek(SeekFrom::Start(start))?;
        reader.read_exact(&mut header)?;
        let length = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        if usize::from(length(22)) == NAME.len() && header.ends_with(NAME) {
            reader.seek_relative(i64::from(length(24)))?;
            let mut xml = Vec::new();
            DeflateDecoder::new(&mut reader).take(1 << 20).read_to_end(&mut xml)?;
            return Ok(String::from_utf8_lossy(&xml).contains("fullCalcOnLoad=\"1\""));
        }
    }
    Ok(false)
}
