//! A text comes out of an export as it went in, and a fault names a line of the file.

use encoding_rs::UTF_8;
use serde_json::json;

use super::{
    php,
    read::{Record, Records},
    survey,
};
use crate::properties::file_of;

const START: &str = "<rss><channel><wp:wxr_version>1.2</wp:wxr_version>";
const END: &str = "</channel></rss>";

/// The input is tried as a file, as the inside of an item, and as a value.
pub fn wordpress(input: &[u8]) {
    let in_item = [START.as_bytes(), "<item>".as_bytes(), input, "</item>".as_bytes(), END.as_bytes()].concat();
    for bytes in [input, in_item.as_slice()] {
        let lines = 1..=1 + bytes.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
        match survey(file_of(bytes).path(), None) {
            Ok(export) => assert!(export.entries.iter().all(|entry| lines.contains(&entry.line))),
            Err(fault) => assert!(fault.line.is_none_or(|line| lines.contains(&line)), "{fault:?}"),
        }
    }

    let text = String::from_utf8_lossy(input).replace(|c: char| c < ' ' && c != '\t' && c != '\n', "");
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;");
    let as_data = format!("<![CDATA[{}]]>", text.replace("]]>", "]]]]><![CDATA[>"));
    for written in [escaped, as_data] {
        assert_eq!(body_of(&written).as_ref(), Some(&text));
    }

    let string = format!("s:{}:\"{text}\";", text.len());
    assert_eq!(php::value(&format!("a:1:{{i:0;a:1:{{s:1:\"k\";{string}}}}}")), json!([{"k": text}]));
    // No value ends so, and what is damaged stays text.
    let damaged = format!("{text}!");
    assert_eq!(php::value(&damaged), json!(damaged));
}

fn body_of(written: &str) -> Option<String> {
    let file = file_of(format!("{START}<item><content:encoded>{written}</content:encoded></item>{END}").as_bytes());
    let mut records = Records::open(file.path(), UTF_8).ok()?;
    loop {
        if let Record::Item(mut item) = records.read().ok()?? {
            return item.fields.0.remove("content:encoded");
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::wordpress;
    use crate::properties::{seeded, text_of};

    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "<title>é</title>", "<wp:post_type>post</wp:post_type>", "<wp:post_name>%e6%</wp:post_name>", "<link>http://a/b</link>",
        "<wp:postmeta>", "</wp:postmeta>", "<item>", "</item>", "<![CDATA[", "]]>", "]", "<", ">", "&", "&amp;", "&#0;", "&nbsp;",
        "\n", "\r\n", " ", "\";", "a:1:{", "i:0;", "s:1:\"", "}", "é",
    ];

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn texts_come_back_and_faults_name_a_line(text in text_of(WORDS)) {
            wordpress(text.as_bytes());
        }
    }
}
