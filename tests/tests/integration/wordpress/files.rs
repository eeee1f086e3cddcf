//! Exports as they really come.

use deckle_tests::TestApp;
use serde_json::json;

use super::{body, export, into, item, run};

fn clean() -> String {
    export(&[item("post", 1, "a", &[("title", "Café"), ("content:encoded", "one\ntwo"), ("excerpt:encoded", "Short")])])
}

#[test]
fn each_way_to_write_an_export_gives_the_same_page() {
    let (app, clean) = (TestApp::new(), clean());
    let import = |bytes: &[u8]| run(&app, bytes, &into("/"), Vec::new()).unwrap();
    import(clean.as_bytes());
    assert_eq!(app.anonymous().page("/posts/a", "title description"), json!({"title": "Café", "description": "Short"}));
    let texts = [
        clean.replace("http://wordpress.org/export/1.2", "https://wordpress.org/export/1.0"),
        clean.replace("wp:", "w:").replace("xmlns:wp", "xmlns:w"),
        clean.replace('\n', "\r\n"),
        format!("\u{FEFF}{clean}"),
        format!("\n<br />\n<b>Warning</b>: 1 < 2 in <b>export.php</b><br />\n{clean}<b>Notice</b> <"),
        clean.replace("one", "o\u{0}n\u{B}e\u{1B}"),
        clean.replace("one", "on]]><![CDATA[e"),
        clean.replace("<![CDATA[Café]]>", "&#67;af&eacute;&#1;"),
        clean.replace("UTF-8", "ISO-8859-1"),
    ];
    let utf16 =
        |to_bytes: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{clean}").encode_utf16().flat_map(to_bytes).collect();
    let latin = clean.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8).collect();
    let others: [Vec<u8>; 3] = [utf16(u16::to_le_bytes, "\u{FEFF}"), utf16(u16::to_be_bytes, ""), latin];
    for (number, bytes) in texts.map(String::into_bytes).into_iter().chain(others).enumerate() {
        let summary = import(&bytes);
        assert_eq!((summary.unchanged, summary.warnings), (1, Vec::new()), "number {number}");
    }
}

#[test]
fn what_is_not_well_formed_inside_a_value_is_kept() {
    let app = TestApp::new();
    let text = clean().replace("<![CDATA[one\ntwo]]>", "a & b&nbsp;&unknown; <em>c</em><br>]]");
    run(&app, text.as_bytes(), &into("/"), Vec::new()).unwrap();
    assert_eq!(body(&app, "/posts/a"), "<p>a & b\u{A0}&unknown; <em>c</em><br>]]</p>");
}

#[test]
fn a_file_that_is_no_whole_export_is_refused() {
    let (app, clean) = (TestApp::new(), clean());
    let refusal = |bytes: &[u8]| run(&app, bytes, &into("/"), Vec::new()).unwrap_err().concat();
    for length in
        (clean.find("<link>").unwrap()..clean.find("</rss>").unwrap()).filter(|at| clean.is_char_boundary(*at))
    {
        assert!(refusal(&clean.as_bytes()[..length]).ends_with("export it again"), "{length}");
    }
    for other in ["", "<feed/>", "<rss><channel><item><title>A</title></item></channel></rss>"] {
        assert!(refusal(other.as_bytes()).contains("is not a WordPress export"));
    }
    assert_eq!(refusal(clean.replace("</title>", "").as_bytes()), "5: <title> is never closed");
    let latin: Vec<_> = clean.chars().map(|c| c as u8).collect();
    assert_eq!(refusal(&latin), "5: this line is not valid UTF-8; name the file's encoding with --encoding");
}
