use deckle_tests::{Part, picture};
use image::ImageFormat::{Gif, Jpeg, Png, WebP};
use serde_json::json;

use super::{names, site};

#[test]
fn the_type_and_dimensions_come_from_the_bytes() {
    let app = site(&[]);
    let svg =
        "\u{feff}<?xml version=\"1.0\"?>\r\n<!-- <a> -->\n<svg stroke-width='9' width='100%' viewBox='0,0 30 20.2'/>";
    for (name, bytes, media_type, width, height) in [
        ("a.txt", picture(6, 4, Png), "image/png", Some(6), Some(4)),
        ("b.png", picture(6, 4, Jpeg), "image/jpeg", Some(6), Some(4)),
        ("c", picture(6, 4, WebP), "image/webp", Some(6), Some(4)),
        ("d.gif", picture(6, 4, Gif), "image/gif", Some(6), Some(4)),
        ("e.jpg", svg.into(), "image/svg+xml", Some(30), Some(20)),
        ("f.jpg", "<!DOCTYPE html><svg/>".into(), "text/html", None, None),
        ("g.bin", "%PDF-1.4\n".into(), "application/pdf", None, None),
        ("cars.CSV", b"BMW;Citro\xebn\r\n".into(), "text/csv", None, None),
        ("h.js", "alert(1)".into(), "text/plain", None, None),
        ("i.png", vec![0, 1, 2, 3], "application/octet-stream", None, None),
        ("empty", Vec::new(), "text/plain", None, None),
    ] {
        let id = app.admin().upload("/a", name, &bytes, true);
        let expected =
            json!({"name": name, "mediaType": media_type, "size": bytes.len(), "width": width, "height": height});
        assert_eq!(app.anonymous().asset(&id, "name mediaType size width height"), expected);
        assert_eq!(app.anonymous().get(&app.anonymous().asset(&id, "url")["url"]).body, bytes);
    }
}

#[test]
fn a_name_is_compared_as_a_path_is_and_equal_files_are_stored_once() {
    let app = site(&[]);
    let admin = app.admin();
    let id = admin.upload("/a", r"C:\\Fotos\\Mühle 1.txt", b"one", true);
    assert_eq!(
        app.anonymous().asset("/A/mu\u{308}hle%201.TXT", "id path"),
        json!({"id": id, "path": "/a/Mühle 1.txt"})
    );
    let log = admin.field("changes { totalCount }");
    assert_eq!(admin.upload("/a", "Mühle 1.txt", b"one", true), id);
    assert_eq!(admin.field("changes { totalCount }"), log);
    admin.publish_all(&["/b"]);
    admin.upload("/b", "other.txt", b"one", true);
    assert_eq!(app.stored_files("originals").len(), 1);
}

#[test]
fn alt_text_and_focal_point_outlast_the_file_and_every_bad_field_is_named() {
    let app = site(&[]);
    let admin = app.admin();
    let id = admin.upload("/a", "a.png", &picture(2, 2, Png), true);
    admin.act(r#"saveAsset(page: "/a", name: "A.png", input: {alt: "Red", focalPoint: {x: 0.25, y: 1}})"#);
    admin.upload("/a", "a.png", &picture(4, 2, Png), true);
    let fields = "width alt focalPoint { x y }";
    assert_eq!(admin.asset(&id, fields), json!({"width": 4, "alt": "Red", "focalPoint": {"x": 0.25, "y": 1.0}}));
    admin.act(r#"saveAsset(page: "/a", name: "a.png", input: {alt: null, focalPoint: null}, publish: true)"#);
    assert_eq!(admin.asset(&id, fields), json!({"width": 4, "alt": null, "focalPoint": null}));

    let bad = admin.try_act(r#"saveAsset(page: "/a", name: "x/y", input: {alt: "\u0000", focalPoint: {x: 2, y: 0}})"#);
    assert_eq!(bad.invalid_fields(), ["input.alt", "input.focalPoint", "name"]);
    for name in ["", "..", "a%2Fb", "a\\\\b", "a\\n"] {
        assert_eq!(admin.try_act(&format!(r#"saveAsset(page: "/a", name: "{name}")"#)).invalid_fields(), ["name"]);
    }
    assert_eq!(admin.try_act(r#"saveAsset(page: "/a", name: "new")"#).invalid_fields(), ["file"]);
    assert_eq!(admin.try_act(r#"saveAsset(page: "/a", name: "new", file: "0")"#).invalid_fields(), ["file"]);
    assert_eq!(admin.try_upload("/a", "cut.png", &picture(2, 2, Png)[..20], true).invalid_fields(), ["file"]);
}

#[test]
fn a_request_that_fails_leaves_no_file() {
    let app = site(&[]);
    let mutations = r#"saveAsset(page: "/a", file: $file) { id } publishPage(page: "/none") { id }"#;
    assert_eq!(app.admin().with_file(mutations, "a.txt", b"one").code(), "NOT_FOUND");
    assert_eq!(names(&app.admin(), "/a"), [json!([]), json!([])]);
    assert_eq!(app.stored_files("").len(), 0);
}

#[test]
fn files_and_images_over_their_limits_are_refused() {
    let app = site(&[("limits.upload_bytes", "1000"), ("limits.image_pixels", "100")]);
    let admin = app.admin();
    admin.upload("/a", "a.txt", &[b'a'; 1000], false);
    admin.upload("/a", "a.png", &picture(10, 10, Png), false);
    for (bytes, setting) in [(vec![b'a'; 1001], "limits.upload_bytes"), (picture(11, 10, Png), "limits.image_pixels")] {
        let answer = admin.try_upload("/a", "b", &bytes, false);
        assert!(answer.code() == "LIMIT_EXCEEDED" && answer.message().contains(setting), "{answer:?}");
    }
    // Its header claims 65,535 pixels a side, and it has the data of four.
    let mut huge = picture(2, 2, Gif);
    huge[6..10].fill(0xFF);
    assert_eq!(admin.try_upload("/a", "huge.gif", &huge, false).code(), "LIMIT_EXCEEDED");
    assert_eq!(app.stored_files("").len(), 2);
}

#[test]
fn a_batch_shares_its_files_and_one_request_makes_one_revision() {
    let app = site(&[]);
    let query = r#"mutation($a: Upload, $b: Upload) { a: saveAsset(page: "/a", file: $a) { id } b: saveAsset(page: "/a", file: $b) { page { revision } } }"#;
    let again = r#"mutation($a: Upload) { saveAsset(page: "/a", name: "c", file: $a) { size page { revision } } }"#;
    let operations = json!([{"query": query, "variables": {"a": null, "b": null}}, {"query": again}]).to_string();
    let map = br#"{"x": ["0.variables.a", "1.variables.a"], "y": ["0.variables.b"]}"#;
    let parts: [Part; 4] = [
        ("operations", None, operations.as_bytes()),
        ("map", None, map),
        ("y", Some("b"), b"22"),
        ("x", Some("a"), b"1"),
    ];
    let answers = app.admin().multipart(&parts).answer().0;
    assert_eq!(answers[0]["data"]["b"], json!({"page": {"revision": 2}}), "{answers}");
    assert_eq!(answers[1]["data"]["saveAsset"], json!({"size": 1, "page": {"revision": 3}}));
    assert_eq!(names(&app.admin(), "/a")[1], json!(["a", "b", "c"]));
}

#[test]
fn a_malformed_or_anonymous_upload_is_turned_away() {
    let app = site(&[]);
    let text =
        r#"{"query": "mutation($f: Upload) { saveAsset(page: \"/a\", file: $f) { id } }", "variables": {"f": null}}"#;
    let operations: Part = ("operations", None, text.as_bytes());
    let (map, file): (Part, Part) = (("map", None, br#"{"0": ["variables.f"]}"#), ("0", Some("a"), b"1"));
    let bad_maps =
        ["[]", r#"{"0": ["query"]}"#, r#"{"0": ["variables.f.g"]}"#, r#"{"0": ["variables.f", "variables.f"]}"#];
    let mut cases = vec![vec![map, operations, file], vec![operations, file], vec![operations, map]];
    cases.extend([vec![operations, map, file, file], vec![operations, map, ("1", Some("a"), b"1")]]);
    cases.extend(bad_maps.map(|map| vec![operations, ("map", None, map.as_bytes()), file]));
    for parts in cases {
        let reply = app.admin().multipart(&parts);
        assert_eq!((reply.status, reply.answer().code().as_str()), (400, "BAD_REQUEST"), "{parts:?}");
    }
    let cut_off =
        app.admin().header("content-type", "multipart/form-data; boundary=b").http("POST", "/graphql", b"--b\r\nCont");
    assert_eq!(cut_off.status, 400);
    let whole = [operations, map, file];
    assert_eq!(app.anonymous().multipart(&whole).status, 415);
    assert_eq!(app.anonymous().header("graphql-require-preflight", "1").multipart(&whole).status, 401);
    assert_eq!(app.stored_files("").len(), 0);
    assert!(app.admin().multipart(&whole).answer().is_ok());
}
