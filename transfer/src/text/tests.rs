use encoding_rs::{ISO_2022_JP, KOI8_R, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};

use super::{Decoded, decode};

const FRENCH: &str = "Un café très serré\nà la crème\n";
const RUSSIAN: &str = "Сегодня хорошая погода,\nи мы идём гулять в парк.\n";
const JAPANESE: &str = "今日はとても良い天気です。\n公園へ散歩に行きましょう。\n";

fn certain(text: &str) -> Decoded {
    Decoded { text: text.into(), guessed: None }
}

#[test]
fn unicode_reads_alike_with_and_without_a_mark() {
    for text in [FRENCH, RUSSIAN, JAPANESE, "a", "Smile 🙂\n", ""] {
        for mark in ["", "\u{FEFF}", "\u{FEFF}\u{FEFF}"] {
            let marked = format!("{mark}{text}");
            let utf16 = |write: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(write).collect::<Vec<_>>();
            for bytes in [marked.as_bytes(), &utf16(u16::to_le_bytes), &utf16(u16::to_be_bytes)] {
                assert_eq!(decode(bytes, None), Ok(certain(text)), "{bytes:?}");
                assert_eq!(decode(bytes, Some(KOI8_R)), Ok(certain(text)), "{bytes:?}");
            }
        }
    }
}

#[test]
fn line_ends_become_lf() {
    assert_eq!(decode(b"a\r\nb\rc\n\r\nd\r\r\n\x1A", None), Ok(certain("a\nb\nc\n\nd\n")));
}

#[test]
fn a_code_page_is_guessed_unless_it_is_given() {
    for (text, encoding) in
        [(FRENCH, WINDOWS_1252), (RUSSIAN, WINDOWS_1251), (JAPANESE, SHIFT_JIS), (JAPANESE, ISO_2022_JP)]
    {
        let bytes = encoding.encode(text).0;
        assert_eq!(decode(&bytes, None), Ok(Decoded { text: text.into(), guessed: Some(encoding) }));
        assert_eq!(decode(&bytes, Some(encoding)), Ok(certain(text)));
    }
}

#[test]
fn terminal_output_is_text() {
    let text = "\x1B[1mbold\x1B[0m\x07\x0C\n";
    assert_eq!(decode(text.as_bytes(), None), Ok(certain(text)));
}

#[test]
fn what_is_not_text_is_refused_with_its_line() {
    let cases: [(&[u8], _, usize, &str); 7] = [
        (b"one\r\ntwo\rth\0ree\n", None, 3, "NUL"),
        (b"one\n\0two\n\n", None, 2, "NUL"),
        (b"\x89PNG\r\n\x1A\n\x01\x02\xF3\x05", None, 2, "U+001A"),
        (b"caf\xC3\xA9 cr\xC3\xA8me\nth\xE9\n", None, 2, "not valid UTF-8"),
        (b"one\nth\xE9\n", Some(UTF_8), 2, "not valid UTF-8"),
        (b"\xFF\xFEa\0\n\0b", None, 2, "not valid UTF-16LE"),
        (b"\xFF\xFE\0\0a\0\0\0", None, 1, "UTF-32"),
    ];
    for (bytes, forced, line, cause) in cases {
        let error = decode(bytes, forced).unwrap_err();
        assert_eq!(error.line, line, "{error}");
        assert!(error.message.contains(cause), "{error}");
    }
}
