//! The archive as a file: what is refused, and what every release must load.

use std::{
    fs,
    io::{Read, Write},
    path::Path,
};

use deckle_transfer::dump::Archive;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};

use super::*;

fn small() -> (TestApp, PathBuf) {
    let app = TestApp::new();
    app.admin().publish("/a", json!({"title": "Linen"}));
    app.admin().upload("/a", "b.txt", b"bytes", true);
    let file = dump(&app, None);
    (app, file)
}

#[test]
fn any_cut_any_altered_byte_and_anything_after_the_end_is_refused() {
    let (_app, file) = small();
    let whole = fs::read(&file).unwrap();
    let is_refused = |bytes: &[u8]| fs::write(&file, bytes).map(|()| Archive::open(&file).is_err()).unwrap();
    for at in (0..whole.len()).step_by(61).chain([whole.len() - 1]) {
        let mut altered = whole.clone();
        altered[at] ^= 1;
        assert!(is_refused(&altered), "byte {at}");
    }
    for length in (0..whole.len()).step_by(256) {
        assert!(is_refused(&whole[..length]), "{length} bytes");
    }
    assert!(is_refused(&[&whole[..], &[0]].concat()) && is_refused(&whole.repeat(2)));
    assert!(!is_refused(&whole));
}

#[test]
fn tar_and_gzip_read_it() {
    let (_app, file) = small();
    let (mut archive, mut found) = (tar::Archive::new(fs::File::open(file).unwrap()), Vec::new());
    for entry in archive.entries().unwrap().map(Result::unwrap) {
        let name = entry.path().unwrap().display().to_string();
        if name == "tables/revisions/000001.jsonl.gz" {
            let mut lines = String::new();
            GzDecoder::new(entry).read_to_string(&mut lines).unwrap();
            assert_eq!(serde_json::from_str::<Value>(lines.lines().next().unwrap()).unwrap()["title"], "Linen");
            found.push(name);
        } else if !name.starts_with("tables/") {
            found.push(name.chars().take(13).collect());
        }
    }
    assert_eq!(found, ["manifest.json", "tables/revisions/000001.jsonl.gz", "files/277089d", "SHA256"]);
}

fn packed(lines: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(lines).unwrap();
    packed.finish().unwrap()
}

/// The archive with one entry replaced or added, and a checksum that is right again.
fn forge(file: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let whole = fs::read(file).unwrap();
    let (body, trailer) = whole.split_at(whole.len() - 2048);
    let mut entries = Vec::new();
    for mut entry in tar::Archive::new(body).entries().unwrap().map(Result::unwrap) {
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        entries.push((entry.path().unwrap().display().to_string(), bytes));
    }
    match entries.iter_mut().find(|entry| entry.0 == name) {
        Some(entry) => entry.1 = bytes.into(),
        None => entries.push((name.into(), bytes.into())),
    }
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in entries {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(bytes.len() as u64);
        header.set_cksum();
        builder.append(&header, bytes.as_slice()).unwrap();
    }
    let (body, hasher) = (builder.get_ref(), TestApp::new());
    // An asset's digest is the SHA-256 that the trailer wants.
    hasher.admin().publish_all(&["/a"]);
    let digest = hasher.admin().asset(&hasher.admin().upload("/a", "a", body, true), "sha256")["sha256"].take();
    let forged = file.with_extension("forged");
    fs::write(&forged, [body, &trailer[..512], digest.as_str().unwrap().as_bytes(), &trailer[576..]].concat()).unwrap();
    forged
}

#[test]
fn what_no_deckle_writes_is_refused_though_its_checksum_is_right() {
    let ((_app, file), target) = (small(), TestApp::new());
    let manifest = |version: u32, migration: &str| {
        let rest = r#""deckle": "9.0.0", "takenAt": "2030-01-01T00:00:00Z", "section": null, "lastIds": {}"#;
        format!(r#"{{"format": "deckle-dump", "version": {version}, "migration": "{migration}", {rest}}}"#).into_bytes()
    };
    let (tags, absent) = ("tables/revision_tags/000001.jsonl.gz", format!("files/{}", "0".repeat(64)));
    for (name, bytes, message) in [
        ("manifest.json", manifest(2, "m0012_offline"), "a newer Deckle, in version 2"),
        ("manifest.json", manifest(1, "m9999_later"), "a newer Deckle, after the migration"),
        ("../outside", b"x".to_vec(), "not as Deckle writes it"),
        (&absent, b"x".to_vec(), "not as Deckle writes it"),
        ("tables/strange/000001.jsonl.gz", packed(b"{}\n"), "there is no table"),
        (tags, packed(&vec![b' '; 257 << 20]), "more than 256 MiB"),
        (tags, packed(b"{\"revision_id\": [1]}\n"), "a row in it is not valid"),
        (tags, packed(b"{\"revision_id\": 1}\n"), "has no valid tag_key"),
        (tags, packed(b"{\"revision_id\": 1, \"tag_key\": \"a\", \"more\": 1}\n"), "has no column"),
        (tags, packed(b"{\"revision_id\": 99, \"tag_key\": \"a\"}\n"), "cannot write to the table revision_tags"),
    ] {
        let refusal = target.database.load(&forge(&file, name, &bytes), None).unwrap_err();
        assert!(refusal.message.contains(message), "{refusal}");
    }
    assert_eq!((changes(&target), target.stored_files("").len()), (json!(2), 0));
    assert_eq!(target.database.load(&file, None).unwrap().pages, 1);
}

/// These files are never written again. A new version of the format adds its own.
#[test]
fn the_archives_of_version_1_load() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/dump/version-1");
    let (whole, part) = (Arc::new(TestDatabase::default()), TestApp::new());
    whole.load(&folder.join("site.dump"), None).unwrap();
    part.database.load(&folder.join("shop.dump"), None).unwrap();
    for app in [site::open(whole), part] {
        let (anyone, admin) = (app.anonymous(), app.admin());
        let nettle = anyone.page(
            "/nettle.html",
            "title author { name } data { ... on Paper { maker { data { ... on Maker { town } } } } }",
        );
        assert_eq!(
            nettle,
            json!({"title": "Nettle 🌿", "author": {"name": "edda"}, "data": {"maker": {"data": {"town": "Åmål"}}}})
        );
        assert_eq!(admin.newest("/shop/papers/nettle", "title")["title"], "Nettle, bleached");
        assert_eq!(anyone.get(&anyone.asset("/shop/mill/wheel.png", "url")["url"]).image().width(), 40);
        assert_eq!(anyone.field(r#"search(query: "nettle") { totalCount }"#)["totalCount"], 1);
        assert_eq!(
            each(&admin.field("trash { nodes { path } }")["nodes"], "path"),
            json!(["/shop/binned", "/shop/old"])
        );
        assert_ne!(app.login("anna", Some("/shop/trade")).leads_to("/shop/trade/prices"), Value::Null);
    }
}
