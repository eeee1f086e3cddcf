//! The lines of a file in any encoding, each with the end that it has.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use crate::sheet::Fault;

const CHUNK_BYTES: usize = 64 << 10;
/// More than any page can hold.
pub const MOST_ROW_BYTES: usize = 128 << 20;

#[derive(PartialEq, Eq)]
enum Rest {
    More,
    Nothing,
    Invalid,
}

pub struct Lines {
    file: File,
    decoder: Decoder,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    rest: Rest,
    is_first: bool,
}

impl Lines {
    pub fn open(file: &Path, encoding: &'static Encoding) -> Result<Self, Fault> {
        let (file, decoder) = (File::open(file).map_err(Fault::unreadable)?, encoding.new_decoder_with_bom_removal());
        Ok(Self { file, decoder, text: String::new(), start: 0, rest: Rest::More, is_first: true })
    }

    /// Whether all of the file is valid in the encoding.
    pub fn decodes_whole(mut self) -> Result<bool, Fault> {
        while self.rest == Rest::More {
            self.start = self.text.len();
            self.fill().map_err(Fault::of_file)?;
        }
        Ok(self.rest == Rest::Nothing)
    }

    fn fill(&mut self) -> Result<(), String> {
        self.text.drain(..std::mem::take(&mut self.start));
        let mut bytes = Vec::with_capacity(CHUNK_BYTES);
        let read = self.file.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes);
        let is_last = read.map_err(|error| Fault::unreadable(error).message)? == 0;
        self.text.reserve(self.decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default());
        self.rest = match self.decoder.decode_to_string_without_replacement(&bytes, &mut self.text, is_last).0 {
            DecoderResult::InputEmpty if is_last => Rest::Nothing,
            DecoderResult::InputEmpty => Rest::More,
            _ => Rest::Invalid,
        };
        Ok(())
    }

    /// The length of the next line, if its end has been read. The search starts at `searched`, and moves that on.
    fn length(&self, searched: &mut usize) -> Option<usize> {
        let waiting = &self.text.as_bytes()[self.start..];
        let found = waiting[*searched..].iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        *searched = found.map_or(waiting.len(), |found| *searched + found);
        match &waiting[*searched..] {
            [] => None,
            [b'\r'] | [b'\r', b'\r'] if self.rest == Rest::More => None,
            // A CRLF that was converted a second time.
            [b'\r', b'\r', b'\n', ..] => Some(*searched + 3),
            [b'\r', b'\n', ..] => Some(*searched + 2),
            _ => Some(*searched + 1),
        }
    }

    pub fn next(&mut self) -> Result<Option<String>, String> {
        let mut searched = 0;
        let length = loop {
            match (self.length(&mut searched), &self.rest) {
                (Some(length), _) => break length,
                (None, Rest::Nothing) => break searched,
                (None, Rest::Invalid) => {
                    return Err(format!("is not valid {}; save the file as UTF-8", self.decoder.encoding().name()));
                }
                (None, Rest::More) if searched > MOST_ROW_BYTES => {
                    return Err(format!("is longer than {} MiB", MOST_ROW_BYTES >> 20));
                }
                (None, Rest::More) => self.fill()?,
            }
        };
        let mut line = &self.text[self.start..self.start + length];
        self.start += length;
        // Tools that add a mark without looking leave two, and DOS editors end a file with Ctrl-Z.
        if std::mem::take(&mut self.is_first) {
            line = line.trim_start_matches('\u{FEFF}');
        }
        Ok((length > 0).then(|| line.trim_end_matches('\u{1A}').into()))
    }
}
