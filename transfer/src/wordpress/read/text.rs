//! An export's bytes as text that an XML parser accepts.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read},
    path::Path,
    sync::LazyLock,
};

use encoding_rs::{ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use regex::bytes::Regex;

use crate::text::Encoding;

const CHUNK_BYTES: u64 = 64 << 10;

static DECLARED: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?-u)<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)"#).expect("the pattern is valid"));

pub enum Detected {
    Certain(&'static Encoding),
    /// UTF-8 with a few bad bytes, the first of them on this line.
    Damaged(usize),
    /// Not UTF-8, as this line shows, and nothing says what else.
    Unknown(usize),
}

/// As for other files, one that is plainly in Unicode is read as such whatever is declared or `forced`.
pub fn detect(file: &Path, forced: Option<&'static Encoding>) -> io::Result<Detected> {
    let (mut source, mut chunk) = (BufReader::new(File::open(file)?), Vec::new());
    next_chunk(&mut source, &mut chunk)?;
    match (Encoding::for_bom(&chunk), chunk.as_slice()) {
        (Some((encoding, _)), _) => return Ok(Detected::Certain(encoding)),
        (_, [1..=0x7F, 0, 1..=0x7F, 0, ..]) => return Ok(Detected::Certain(UTF_16LE)),
        (_, [0, 1..=0x7F, 0, 1..=0x7F, ..]) => return Ok(Detected::Certain(UTF_16BE)),
        _ => {}
    }
    let declared = DECLARED.captures(&chunk).and_then(|found| Encoding::for_label_no_replacement(&found[1]));
    let named = forced.or(declared.filter(|encoding| encoding.output_encoding() != UTF_8));
    let (mut good, mut bad, mut line) = (0, 0, 1);
    while !chunk.is_empty() {
        for part in chunk.utf8_chunks() {
            if !part.valid().is_ascii() {
                good += part.valid().chars().filter(|c| !c.is_ascii()).count();
            }
            if bad == 0 {
                line += part.valid().matches('\n').count();
            }
            bad += usize::from(!part.invalid().is_empty());
        }
        next_chunk(&mut source, &mut chunk)?;
    }
    Ok(match named {
        // It has seven bits, so it is valid UTF-8 too.
        Some(named) if named == ISO_2022_JP => Detected::Certain(named),
        _ if bad == 0 => Detected::Certain(UTF_8),
        Some(named) if named != UTF_8 => Detected::Certain(named),
        None if good <= bad => Detected::Unknown(line),
        _ => Detected::Damaged(line),
    })
}

/// A chunk ends with a tag, so that it cuts no character, line end or tag name in two.
fn next_chunk(source: &mut impl BufRead, chunk: &mut Vec<u8>) -> io::Result<()> {
    chunk.clear();
    source.by_ref().take(CHUNK_BYTES).read_to_end(chunk)?;
    source.read_until(b'>', chunk).map(drop)
}

/// UTF-8 from `<rss` on, with LF line ends and without the control characters that WordPress lets through.
pub struct Text {
    source: BufReader<Box<dyn Read + Send>>,
    ready: Cursor<Vec<u8>>,
    has_begun: bool,
}

impl Text {
    pub fn open(file: &Path, encoding: &'static Encoding) -> io::Result<Self> {
        let decoded = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(File::open(file)?);
        Ok(Self { source: BufReader::new(Box::new(decoded)), ready: Cursor::default(), has_begun: false })
    }

    fn clean(&mut self, chunk: &[u8]) -> Vec<u8> {
        let mut text = String::from_utf8_lossy(chunk).into_owned();
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        if !self.has_begun {
            // Plug-ins print warnings before the export. Their lines still count.
            let start = text.find("<rss");
            self.has_begun = start.is_some();
            let (before, rest) = text.split_at(start.unwrap_or(text.len()));
            text = "\n".repeat(before.matches('\n').count()) + rest;
        }
        let mut bytes = text.into_bytes();
        bytes.retain(|byte| matches!(byte, b'\t' | b'\n' | b' '..));
        bytes
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut chunk = Vec::new();
        while self.ready.fill_buf()?.is_empty() {
            next_chunk(&mut self.source, &mut chunk)?;
            if chunk.is_empty() {
                break;
            }
            self.ready = Cursor::new(self.clean(&chunk));
        }
        self.ready.read(buffer)
    }
}
