//! Text files as people save them.

use super::*;

const CLEAN: &str = "path,title,Unit price,since,inStock,body\n\
    /a,Café crème à la française,1234.5,2025-04-13,true,\"Très bien, déjà\n\"\"deux\"\"\"\n\
    /b,Thé,2,2025-04-03,false,Été\n";

#[test]
fn a_byte_order_mark_does_not_hide_the_first_column() {
    let app = TestApp::new();
    for (index, header) in ["title,path", "\"title\",path", "\u{FEFF}title,path"].iter().enumerate() {
        import(&app.admin(), format!("\u{FEFF}{header}\nKept,/{index}\n"), "");
        assert_eq!(app.anonymous().page(&format!("/{index}"), "title"), json!({"title": "Kept"}));
    }
    import(&app.admin(), "\u{FEFF}{\"title\": \"Kept\", \"path\": \"/lines\"}\n", "");
    assert_eq!(app.anonymous().page("/lines", "title"), json!({"title": "Kept"}));
}

#[test]
fn any_encoding_separator_line_end_and_spelling_gives_the_same_pages() {
    let app = shop();
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let german = "Produkte, Stand April;;\n;;\n; PATH ;Title\u{A0};UNIT_PRICE;Since;In stock;Body;\n\
        ;/a; Café crème à la française ;1.234,50;13.04.2025;WAHR; \"Très bien, déjà\n\"\"deux\"\"\" ;\n;;;\n\n\
        ;b;Thé\u{A0};2,00;3.4.2025;nein;Été;";
    let lines = r#"{"path": "/a", "title": "Café crème à la française", "body": "Très bien, déjà\n\"deux\"", "data": {"price": 1234.5, "since": "April 13, 2025", "inStock": 1}}

        {"path": "/b", "title": "Thé", "data": {"price": "2", "since": "2025-04-03", "inStock": false}, "body": "Été"}"#;
    let separated = |separator: &str| CLEAN.replace(", ", "\0").replace(',', separator).replace('\0', ", ");
    let files = [
        CLEAN.into(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        separated("\t").into_bytes(),
        separated("|").into_bytes(),
        format!("sep=^\n{}", separated("^")).into_bytes(),
        utf16(u16::to_le_bytes, &format!("\u{FEFF}{}", separated("\t"))),
        utf16(u16::to_be_bytes, CLEAN),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        german.into(),
        lines.into(),
    ];
    for (index, file) in files.iter().enumerate() {
        let expected = if index == 0 { [2, 0, 0] } else { [0, 0, 2] };
        assert_eq!(import(&app.admin(), file, r#"type: "Product""#), expected, "file {index}");
    }
    let page = app.anonymous().page("/a", r#"content(name: "body") { source }"#);
    assert_eq!(
        (&page["content"]["source"], value(&app, "/a", "price")),
        (&json!("Très bien, déjà\n\"deux\""), json!(1234.5))
    );
}

#[test]
fn a_guessed_encoding_is_reported_and_a_given_one_is_used() {
    let app = TestApp::new();
    let filler: String = (0..300).map(|_| format!("{}\n", ",".repeat(1000))).collect();
    let text = format!("path,title\n{filler}/a,Łódź\n");
    let file = encoding_rs::WINDOWS_1250.encode(&text).0;
    let guessed = try_import(&app.admin(), &file, "").data();
    assert!(guessed["it"]["warnings"][0].as_str().unwrap().contains("was read as"), "{guessed}");
    assert_eq!(try_import(&app.admin(), &file, r#"encoding: "windows-1250""#).data()["it"]["warnings"], json!([]));
    assert_eq!(app.anonymous().page("/a", "title"), json!({"title": "Łódź"}));
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let app = TestApp::new();
    let files: [(&[u8], &str); 11] = [
        (b"path,title\n/a,\"Open\n/b,B\n", "rows.2: has a quote that is never closed"),
        (b"path,title\n/a,\"Open\n/b,\"B\"\n", "rows.2: has a quote that neither"),
        (b"\xEF\xBB\xBFpath,title\n/a,A\n/b,\xFF\n", "rows.3: is not valid UTF-8"),
        (b"{\"path\": \"/a\"}\n{\"path\": \n", "rows.2: is not one JSON object"),
        (b"path,title,Title\n/a,A,B\n", "rows.1.Title: is the same column as title"),
        (b"title,body\nA,B\n", "file: no row near the top is a header"),
        (b"", "file: the file is empty"),
        (b"[{\"path\": \"/a\"}]", "file: the file is one JSON list"),
        (b"<?xml version=\"1.0\"?><rss/>", "file: the file is XML"),
        (b"\x1F\x8B\x08\0", "file: the file is compressed"),
        (b"PK\x03\x04 cut short", "file: the file is not an xlsx workbook"),
    ];
    for (file, expected) in files {
        let found = faults(&try_import(&app.admin(), file, ""));
        assert!(found.len() == 1 && found[0].starts_with(expected), "{found:?}");
    }
}

#[test]
fn the_second_header_of_joined_files_is_no_page() {
    let app = TestApp::new();
    assert_eq!(import(&app.admin(), "path,title\n/a,A\n\u{FEFF}path,title\n/b,B\n", ""), [2, 0, 0]);
}
