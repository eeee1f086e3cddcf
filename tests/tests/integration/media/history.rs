//! Assets through revisions, copies, moves, the trash and purges.

use deckle_tests::{TestApp, each, picture};
use serde_json::json;

use super::{draft_url, names, site};

fn live_text(app: &TestApp, asset: &str) -> String {
    String::from_utf8(app.anonymous().get(&app.anonymous().asset(asset, "url")["url"]).body).unwrap()
}

#[test]
fn readers_see_a_change_only_once_the_page_is_published() {
    let app = site(&[]);
    let (admin, writer, reader) = (app.admin(), app.editor("w", "/", "WRITE"), app.anonymous());
    let id = admin.upload("/a", "a.txt", b"old", true);
    let old_url = reader.asset(&id, "url")["url"].take();
    assert_eq!(writer.upload("/a", "a.txt", b"new", false), id);
    let draft = writer.upload("/a", "b.txt", b"draft", false);
    assert_eq!(writer.try_upload("/a", "c.txt", b"no", true).code(), "FORBIDDEN");
    assert_eq!(names(&writer, "/a"), [json!(["a.txt"]), json!(["a.txt", "b.txt"])]);
    assert_eq!(live_text(&app, &id), "old");
    for asset in [draft.as_str(), "/a/b.txt"] {
        assert_eq!(reader.field(&format!("asset(asset: {asset:?}, stage: DRAFT) {{ id }}")), json!(null));
    }

    admin.act(r#"publishPage(page: "/a")"#);
    assert_eq!((live_text(&app, &id).as_str(), reader.get(&old_url).status), ("new", 404));
    writer.act(r#"deleteAsset(page: "/a", name: "A.TXT")"#);
    assert_eq!(names(&writer, "/a"), [json!(["a.txt", "b.txt"]), json!(["b.txt"])]);
    assert_eq!(writer.try_act(r#"deleteAsset(page: "/a", name: "a.txt")"#).code(), "NOT_FOUND");
}

#[test]
fn an_old_revision_keeps_its_assets_and_reverting_brings_them_back() {
    let app = site(&[]);
    let admin = app.admin();
    let id = admin.upload("/a", "a.txt", b"old", true);
    admin.upload("/a", "a.txt", b"new", true);
    admin.upload("/a", "b.txt", b"b", true);
    admin.act(r#"deleteAsset(page: "/a", name: "a.txt", publish: true)"#);
    assert_eq!(app.purge_files(None, false).files, 0);
    let history =
        admin.newest("/a", "revisions { nodes { page { assets { totalCount } } } } diff(from: 4) { fields { name } }");
    let counts = each(&each(&each(&history["revisions"]["nodes"], "page"), "assets"), "totalCount");
    assert_eq!((counts, &history["diff"]["fields"]), (json!([1, 2, 1, 1, 0]), &json!([{"name": "assets"}])));

    for _ in 0..2 {
        admin.act(r#"revertPage(page: "/a", revision: 2)"#);
        assert_eq!(admin.newest("/a", "revision")["revision"], 6);
    }
    assert_eq!(names(&admin, "/a"), [json!(["b.txt"]), json!(["a.txt"])]);
    admin.act(r#"publishPage(page: "/a")"#);
    assert_eq!(live_text(&app, &id), "old");
    let log = admin.field("changes(first: 100) { nodes { action subject } }");
    let log = log["nodes"].as_array().unwrap().iter().filter(|it| it["subject"] == "a.txt").map(|it| &it["action"]);
    assert_eq!(log.collect::<Vec<_>>(), ["ASSET_ADDED", "ASSET_CHANGED", "ASSET_DELETED", "ASSET_ADDED"]);
}

#[test]
fn a_copy_gets_assets_of_its_own_from_the_revision_that_the_caller_may_read() {
    let app = site(&[]);
    let admin = app.admin();
    let id = admin.upload("/a", "a.txt", b"one", true);
    admin.upload("/a", "draft.txt", b"two", false);
    admin.section("/mine", json!({}));
    app.editor("w", "/mine", "WRITE").act(r#"copyPage(page: "/a", to: "/mine/copy")"#);
    assert_eq!(names(&admin, "/mine/copy"), [json!(null), json!(["a.txt"])]);
    assert_ne!(admin.upload("/mine/copy", "a.txt", b"three", true), id);
    assert_eq!(live_text(&app, &id), "one");
}

#[test]
fn assets_go_with_their_page_and_only_a_purge_frees_their_files() {
    let app = site(&[]);
    let (admin, reader) = (app.admin(), app.anonymous());
    let id = admin.upload("/a", "a.png", &picture(8, 8, image::ImageFormat::Png), true);
    admin.upload("/a", "shared.txt", b"shared", true);
    admin.publish_all(&["/b"]);
    admin.upload("/b", "shared.txt", b"shared", true);
    let url = reader.asset(&id, "url(width: 4)")["url"].take();
    admin.act(r#"movePage(page: "/a", to: "/s/moved")"#);
    assert_eq!(reader.asset("/a/a.png", "id path"), json!({"id": id, "path": "/s/moved/a.png"}));
    assert_eq!(reader.get(&url).status, 200);

    let item = admin.act(r#"trashSection(section: "/s")"#);
    assert_eq!((admin.get(&url).status, admin.asset(&id, "id")), (404, json!(null)));
    assert_eq!(app.purge_files(None, false).files, 0);
    admin.act(&format!("restore(item: {item})"));
    assert_eq!(reader.get(&url).status, 200);

    admin.act(&format!("purge(item: {})", admin.act(r#"trashPage(page: "/s/moved")"#)));
    let folder = app.database.folder().join("files/originals/00");
    std::fs::create_dir_all(&folder).unwrap();
    for name in ["0".repeat(64), "0".repeat(64) + "#1", "notes.txt".into()] {
        std::fs::write(folder.join(name), "left behind").unwrap();
    }
    let counted = app.purge_files(None, true);
    assert_eq!((counted.files, app.stored_files("").len()), (4, 6));
    assert_eq!(app.purge_files(None, false), counted);
    assert_eq!(app.stored_files("").len(), 2);
    assert_eq!(live_text(&app, "/b/shared.txt"), "shared");
}

#[test]
fn a_file_that_the_store_has_lost_is_an_error_until_it_is_sent_again() {
    let app = site(&[]);
    let admin = app.admin();
    admin.upload("/a", "a.txt", b"one", true);
    std::fs::remove_file(&app.stored_files("originals")[0]).unwrap();
    let reply = admin.get(&draft_url(&admin, "/a/a.txt"));
    assert_eq!((reply.status, reply.answer().code().as_str()), (500, "INTERNAL"));
    admin.upload("/a", "a.txt", b"one", true);
    assert_eq!(live_text(&app, "/a/a.txt"), "one");
}
