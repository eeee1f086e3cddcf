use deckle_tests::TestApp;
use serde_json::{Value, json};

use super::{draft_url, site};

fn unsigned(url: &Value) -> Value {
    url.as_str().unwrap().split_once("?token=").expect("the URL should be signed").0.into()
}

#[test]
fn a_public_file_has_an_etag_ranges_and_immutable_caching() {
    let app = site(&[]);
    let id = app.admin().upload("/a", "Größe; 1.txt", b"0123456789", true);
    let url = app.anonymous().asset(&id, "url")["url"].take();
    let whole = app.anonymous().get(&url);
    assert_eq!(whole.header("cache-control"), "public, max-age=31536000, immutable");
    assert_eq!(whole.header("content-disposition"), "inline; filename*=UTF-8''Gr%C3%B6%C3%9Fe%3B%201.txt");
    let head = app.anonymous().http("HEAD", url.as_str().unwrap(), &[]);
    assert_eq!((head.status, head.header("content-length"), head.header("accept-ranges")), (200, "10", "bytes"));

    let etag = whole.header("etag");
    for (headers, status, range, body) in [
        (vec![("if-none-match", format!("\"x\", W/{etag}").as_str())], 304, "", ""),
        (vec![("if-none-match", "\"x\"")], 200, "", "0123456789"),
        (vec![("range", "bytes=2-4")], 206, "bytes 2-4/10", "234"),
        (vec![("range", "bytes=8-99"), ("if-range", etag)], 206, "bytes 8-9/10", "89"),
        (vec![("range", "bytes=-3")], 206, "bytes 7-9/10", "789"),
        (vec![("range", "bytes=10-")], 416, "bytes */10", ""),
        (vec![("range", "bytes=-0")], 416, "bytes */10", ""),
        (vec![("range", "bytes=2-4"), ("if-range", "\"x\"")], 200, "", "0123456789"),
        (vec![("range", "bytes=0-1,4-5")], 200, "", "0123456789"),
        (vec![("range", "bytes=4-2")], 200, "", "0123456789"),
    ] {
        let reply = headers.iter().fold(app.anonymous(), |caller, (name, value)| caller.header(name, value)).get(&url);
        assert_eq!(
            (reply.status, reply.header("content-range"), &reply.body[..]),
            (status, range, body.as_bytes()),
            "{headers:?}"
        );
    }
}

#[test]
fn a_closed_file_goes_only_to_its_readers_or_by_a_signed_url_until_that_expires() {
    let app = site(&[("media.signed_url_seconds", "60")]);
    let (admin, stranger) = (app.admin(), app.anonymous());
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.section("/other", json!({"access": "MEMBERS"}));
    admin.publish_all(&["/club/a"]);
    let id = admin.upload("/club/a", "a.txt", b"secret", true);
    admin.upload("/club/a", "draft.txt", b"draft", false);
    let (member, outsider) = (app.member("anna", "/club"), app.member("ben", "/other"));
    assert_eq!([stranger.asset(&id, "id"), outsider.asset(&id, "id")], [Value::Null, Value::Null]);

    let (signed, draft) = (member.asset(&id, "url")["url"].take(), draft_url(&admin, "/club/a/draft.txt"));
    let missing = stranger.http("GET", "/media/999/0/a.txt", &[]);
    for reply in [stranger.get(&unsigned(&signed)), outsider.get(&unsigned(&signed)), member.get(&unsigned(&draft))] {
        assert_eq!((reply.status, &reply.body, reply.header("cache-control")), (404, &missing.body, "no-store"));
    }
    for reply in [member.get(&unsigned(&signed)), admin.get(&unsigned(&draft))] {
        assert_eq!((reply.status, reply.header("cache-control")), (200, "private, no-cache"));
    }

    let (address, token) = signed.as_str().unwrap().split_once("?token=").unwrap();
    let other_file = format!("{}?token={token}", unsigned(&draft).as_str().unwrap());
    for url in [other_file, format!("{address}?token=9{token}"), format!("{address}?token=-9223372036854775808.")] {
        assert_eq!(stranger.get(&url.into()).status, 404);
    }
    app.advance_seconds(59);
    let reply = stranger.get(&signed);
    assert_eq!((&reply.body[..], reply.header("cache-control")), (&b"secret"[..], "private, max-age=1, immutable"));
    app.advance_seconds(1);
    assert_eq!(stranger.get(&signed).status, 404);
}

#[test]
fn closing_or_unpublishing_a_page_takes_its_files_away_at_once() {
    for mutation in [
        r#"unpublishPage(page: "/a")"#,
        r#"savePage(path: "/a", input: {access: EDITORS})"#,
        r#"saveSection(path: "/", input: {access: MEMBERS})"#,
    ] {
        let app = site(&[]);
        let url = app.anonymous().asset(&app.admin().upload("/a", "a.txt", b"one", true), "url")["url"].take();
        let etag = app.anonymous().get(&url).header("etag").to_owned();
        app.admin().act(mutation);
        assert_eq!(app.anonymous().header("if-none-match", &etag).get(&url).status, 404, "{mutation}");
    }
}

#[test]
fn a_handler_that_closes_a_page_closes_its_files() {
    let script = r#"on("page_authorize", |request, event| { if "shut" in event.page.tags { false } });"#;
    let app = TestApp::scripted("", &[("rules", script.to_owned())]);
    app.admin().publish_all(&["/a"]);
    let id = app.admin().upload("/a", "a.txt", b"one", true);
    let url = unsigned(&app.anonymous().asset(&id, "url")["url"]);
    assert_eq!(app.anonymous().get(&url).header("cache-control"), "private, no-cache");
    app.admin().publish("/a", json!({"tags": ["shut"]}));
    assert_eq!((app.anonymous().get(&url).status, app.anonymous().asset(&id, "id")), (404, Value::Null));
}

#[test]
fn documents_are_sandboxed_and_never_served_as_script() {
    let app = site(&[]);
    for (name, text, media_type, disposition) in [
        ("a.svg", "<svg xmlns='http://www.w3.org/2000/svg'><script>f()</script></svg>", "image/svg+xml", "inline"),
        ("a.pdf", "<html><script>f()</script>", "text/html", "attachment"),
        ("a.xml", "<?xml version='1.0'?><a/>", "text/xml", "attachment"),
        ("a.js", "f()", "text/plain; charset=utf-8", "inline"),
    ] {
        let id = app.admin().upload("/a", name, text.as_bytes(), true);
        let reply = app.anonymous().get(&app.anonymous().asset(&id, "url")["url"]);
        assert_eq!((reply.header("content-type"), reply.header("x-content-type-options")), (media_type, "nosniff"));
        assert!(reply.header("content-security-policy").starts_with("sandbox; default-src 'none';"), "{name}");
        assert!(reply.header("content-disposition").starts_with(disposition), "{name}");
    }
}

#[test]
fn urls_start_with_the_base_url() {
    let app = site(&[("media.base_url", "https://cdn.example/cms/")]);
    let id = app.admin().upload("/a", "a.txt", b"one", true);
    let url = format!("https://cdn.example/cms/media/{id}/7692c3ad3540bb803c02/a.txt");
    assert_eq!(app.anonymous().asset(&id, "url(width: 9) srcset"), json!({"url": url, "srcset": null}));
}
