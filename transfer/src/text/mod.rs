//! Text files as people save them, turned into Unicode with LF line ends.

#[cfg(test)]
mod tests;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::DecoderResult;
pub use encoding_rs::Encoding;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

/// The text of a file, with no byte-order mark and with LF line ends.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// The legacy code page that the file was taken to be in. Nothing in a file proves one, so tell the user.
    pub guessed: Option<&'static Encoding>,
}

/// Why a file is not text. It displays without its line, which callers put beside the file's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct DecodeError {
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

/// Reads a file's bytes as text.
///
/// `forced` takes the place of guessing. A file that has a byte-order mark, or is plainly UTF-8 or UTF-16, is read as
/// such all the same, since one folder often mixes old files with new.
pub fn decode(bytes: &[u8], forced: Option<&'static Encoding>) -> Result<Decoded, DecodeError> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(DecodeError { line: 1, message: "the file is in UTF-32; save it as UTF-8".into() });
    }
    let (encoding, guessed) = match known_encoding(bytes, forced) {
        Some(encoding) => (encoding, None),
        None => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
            detector.feed(bytes, true);
            let encoding = detector.guess(None, Utf8Detection::Allow);
            (encoding, Some(encoding).filter(|encoding| *encoding != UTF_8))
        }
    };
    let (text, complete) = decode_until_invalid(bytes, encoding);
    // Tools that add a mark without looking leave two, and DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    // CR CR LF is a CRLF that was converted a second time.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    refuse_binary(&text, guessed.is_some())?;
    if !complete {
        let message = format!("this line is not valid {}; save the file as UTF-8", encoding.name());
        return Err(DecodeError { line: line_at(&text, text.len()), message });
    }
    Ok(Decoded { text, guessed })
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

pub(crate) fn known_encoding(bytes: &[u8], forced: Option<&'static Encoding>) -> Option<&'static Encoding> {
    if let Some(encoding) = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)) {
        return Some(encoding);
    }
    // ISO-2022-JP has seven bits, so it is valid UTF-8 too. Only its escapes tell it apart.
    let shifts_to_kanji = bytes.is_ascii() && bytes.windows(3).any(|window| matches!(window, b"\x1B$B" | b"\x1B$@"));
    if str::from_utf8(bytes).is_ok() && !shifts_to_kanji && !bytes.contains(&0) {
        return Some(UTF_8);
    }
    forced.or_else(|| is_damaged_utf8(bytes).then_some(UTF_8))
}

/// UTF-16 shows in its ASCII characters, each of which has a zero byte on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, []) = bytes.as_chunks::<2>() else { return None };
    let score = |read: fn([u8; 2]) -> u16| {
        let ascii = || units.iter().map(|unit| read(*unit)).filter(|unit| matches!(unit, 9 | 10 | 13 | 32..=126));
        let count = ascii().count();
        // Other scripts have little ASCII besides white space, which a few stray NULs in an 8-bit file must not pass for.
        let spaced = count >= 2 && count * 20 >= units.len() && ascii().any(|unit| unit <= 32);
        if spaced || count * 2 > units.len() { count } else { 0 }
    };
    match score(u16::from_le_bytes).cmp(&score(u16::from_be_bytes)) {
        std::cmp::Ordering::Greater => Some(UTF_16LE),
        std::cmp::Ordering::Less => Some(UTF_16BE),
        std::cmp::Ordering::Equal => None,
    }
}

/// Reading UTF-8 with a few bad bytes as a code page would garble all its good characters.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let good = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let bad = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    good > bad
}

/// The text before the first invalid sequence, and whether that is all of it.
fn decode_until_invalid(mut bytes: &[u8], encoding: &'static Encoding) -> (String, bool) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return (text, true),
            (DecoderResult::Malformed(..), _) => return (text, false),
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
        }
    }
}

/// Real text holds a stray control character now and then, so it takes a NUL or a good share of them. Any bytes at all
/// decode in some code page, so a smaller share is enough against a guess.
fn refuse_binary(text: &str, guessed: bool) -> Result<(), DecodeError> {
    let controls = || text.char_indices().filter(|(_, c)| c.is_control() && !c.is_whitespace() && *c != '\u{1B}');
    let tolerated = (text.len() / if guessed { 100 } else { 10 }).max(usize::from(!guessed));
    let culprit = controls().find(|(_, c)| *c == '\0').or_else(|| controls().nth(tolerated).and(controls().next()));
    let Some((offset, c)) = culprit else { return Ok(()) };
    let what = if c == '\0' { "a NUL byte".into() } else { format!("the control character U+{:04X}", u32::from(c)) };
    Err(DecodeError { line: line_at(text, offset), message: format!("the file is not text: it holds {what}") })
}
